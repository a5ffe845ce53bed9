import gc
import os
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "riskweb.settings")
application = get_wsgi_application()
# Otherwise each process would import every view during its first request.
import_module(settings.ROOT_URLCONF)
gc.freeze()
