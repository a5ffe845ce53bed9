"""The product's settings, with a data folder, a database and Redis keys of this test run's own."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

_folder = Path(tempfile.mkdtemp(prefix="riskweb-tests-"))
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["RISKWEB_HOME"] = str(_folder)
os.environ["RISKWEB_REDIS_PREFIX"] = f"{_folder.name}:"
os.environ["RISKWEB_OPENFDA_URL"] = "unset:"  # A test that syncs starts a server of its own.
for _name in ("RISKWEB_DEMO", "RISKWEB_URL", "RISKWEB_SMTP_URL", "RISKWEB_WEBHOOK_HOSTS"):
    os.environ.pop(_name, None)

from riskweb.settings import *  # noqa: E402, F403
from riskweb.settings import DATABASES  # noqa: E402

_is_sqlite = DATABASES["default"]["ENGINE"].endswith("sqlite3")
DATABASES["default"]["TEST"] = {
    "NAME": str(_folder / "test.sqlite3") if _is_sqlite else _folder.name.replace("-", "_")
}
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Otherwise each test client scans every static file.
# Clearing a Redis cache would empty all of Redis. The tests of real processes use that one.
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
CACHES["shared"] = CACHES["default"]
SHARES_CACHE = False
JOB_PICKUP_SECONDS = 0  # No worker would come.
