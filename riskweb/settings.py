"""One settings module for every set-up. docs/running.md lists the environment variables."""

from pathlib import Path
from typing import Any

import environ
from django.utils.translation import gettext_lazy

from riskweb.home import data_folder, private_folder, stored_secret

env = environ.Env()

DEMO = env.bool("RISKWEB_DEMO", default=False)
HOME = data_folder(demo=DEMO)
SECRET_KEY = env.str("RISKWEB_SECRET_KEY", default="") or stored_secret(HOME / "secret-key")
DEBUG = env.bool("RISKWEB_DEBUG", default=False)
ALLOWED_HOSTS = env.list("RISKWEB_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])

# The demo never reaches real servers, so invented devices cannot land in a hospital's database.
_database_url = "" if DEMO else env.str("DATABASE_URL", default="")
_redis_url = "" if DEMO else env.str("REDIS_URL", default="")

DATABASES: dict[str, dict[str, Any]] = {
    "default": env.db_url_config(_database_url)
    if _database_url
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": private_folder(HOME) / "riskweb.sqlite3"}
}
DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        # A writer that began as a reader fails at once instead of waiting its turn.
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if _redis_url:
    CELERY_BROKER_URL = _redis_url
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "global_keyprefix": env.str("RISKWEB_REDIS_PREFIX", default="riskweb:"),
        "socket_connect_timeout": 2,
    }
else:
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(private_folder(private_folder(HOME) / "queue")),
        "data_folder_out": str(HOME / "queue"),
        "control_folder": str(HOME / "queue-control"),
        "polling_interval": 0.05,
    }
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1

INSTALLED_APPS = [
    "riskweb",
    "riskweb.accounts",
    "riskweb.history",
    "riskweb.jobs",
    "devices",
    "assessments",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "js_lib_bootstrap5",
    "knox",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "riskweb.accounts.access.SignInMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
]
ROOT_URLCONF = "riskweb.urls"
WSGI_APPLICATION = "riskweb.wsgi.application"

# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
_package = Path(__file__).resolve().parent
_assets = _package if (_package / "templates").is_dir() else _package.parent
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "riskweb.web.navigation.navigation",
            ],
            "builtins": [
                "django.contrib.humanize.templatetags.humanize",
                "django.templatetags.i18n",
                "django.templatetags.static",
                "riskweb.templatetags.pages",
            ],
        },
    }
]
FORM_RENDERER = "riskweb.web.forms.Renderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static"]
WHITENOISE_USE_FINDERS = True
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}", "OPTIONS": options}
    for name, options in {
        "MinimumLengthValidator": {"min_length": 10},
        "CommonPasswordValidator": {},
        "UserAttributeSimilarityValidator": {},
    }.items()
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "dashboard"
# Browsers share cookies between ports, and the demo may run beside a real instance.
SESSION_COOKIE_NAME = "riskweb-demo" if DEMO else "riskweb"
CSRF_FAILURE_VIEW = "riskweb.web.errors.stale_form"

OPENFDA_URL = env.str("RISKWEB_OPENFDA_URL", default="https://api.fda.gov").rstrip("/")
OPENFDA_KEY = env.str("RISKWEB_OPENFDA_KEY", default="")

LANGUAGE_CODE = "en"
TIME_ZONE = env.str("RISKWEB_TIME_ZONE", default="UTC")
FORMAT_MODULE_PATH = "riskweb.formats"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "knox.auth.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["riskweb.accounts.access.HasRole"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "riskweb.web.paging.Pages",
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "riskweb.web.errors.api_error",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
KNOX_TOKEN_MODEL = "knox.AuthToken"
REST_KNOX = {"AUTH_HEADER_PREFIX": "Bearer"}
SPECTACULAR_SETTINGS = {
    "TITLE": "RiskWeb API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Make a token under **Your account** and send it as `Authorization: Bearer <token>`. "
        "It acts with your role. Lists take `page` and `page_size`. An error has a `code`, a "
        "`detail` sentence and, for bad input, `errors` by field."
    ),
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": f"{STATIC_URL}icon.svg",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}

FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("Any")
