"""One settings module for every set-up. docs/running.md lists the environment variables."""

import re
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port
from django.utils.translation import gettext_lazy

from engine import VERSION
from riskweb.certificates import trust_also
from riskweb.data_folder import data_folder, make_private_folder, stored_secret
from riskweb.languages import choices

env = environ.Env()

DEMO = env.bool("RISKWEB_DEMO", default=False)
HOME = data_folder(demo=DEMO)
SECRET_KEY = env.str("RISKWEB_SECRET_KEY", default="") or stored_secret(HOME / "secret-key")
DEBUG = env.bool("RISKWEB_DEBUG", default=False)
ALLOWED_HOSTS = [*env.list("RISKWEB_HOSTS", default=[]), "localhost", "127.0.0.1", "[::1]"]

# Behind a proxy that ends TLS, and sets X-Forwarded-Proto and X-Forwarded-For itself.
_https = env.bool("RISKWEB_HTTPS", default=False) and not DEMO
PROXIES = env.int("RISKWEB_PROXIES", default=1 if _https else 0)
SESSION_COOKIE_SECURE = _https
CSRF_COOKIE_SECURE = _https
SECURE_SSL_REDIRECT = _https
SECURE_HSTS_INCLUDE_SUBDOMAINS = _https
SECURE_HSTS_PRELOAD = _https
SECURE_HSTS_SECONDS = 365 * 86_400 if _https else 0
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _https else None
SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$"]
# Many proxies send their own upstream's name as Host. Either must be among ALLOWED_HOSTS.
USE_X_FORWARDED_HOST = PROXIES > 0
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        "connect-src": ["'self'"],
        "form-action": ["'self'"],
        "img-src": ["'self'", "data:"],
    }
}

UPLOAD_BYTES = 300 * 1024**2  # The largest file to import.
BODY_BYTES = 20 * 1024**2  # The largest body of any other request.
# Requests a minute for a token, and sign-ins a minute for an address. 0 is no limit.
API_RATE = env.int("RISKWEB_API_RATE", default=1200)
SIGN_IN_RATE = env.int("RISKWEB_SIGN_IN_RATE", default=60)
# A running job that has been silent for this long is queued again.
JOB_SILENCE_SECONDS = env.float("RISKWEB_JOB_SILENCE", default=30)
JOB_PICKUP_SECONDS = 2  # How long a request that waits for a job leaves it to the workers.

# The demo never reaches real servers, so invented devices cannot land in a hospital's database.
_database_url = "" if DEMO else env.str("DATABASE_URL", default="")
_redis_url = "" if DEMO else env.str("REDIS_URL", default="")

_database: dict[str, Any]
if _database_url:
    _database = env.db_url_config(_database_url)
else:
    _database = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": make_private_folder(HOME) / "riskweb.sqlite3",
    }
_database |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
if _database["ENGINE"].endswith("sqlite3"):
    _database["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        # Otherwise a writer that began as a reader fails at once instead of waiting its turn.
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
    }
else:
    # A server that vanishes must not hold a request or a worker for ever.
    _timeouts = {
        "connect_timeout": 5,
        "keepalives_idle": 20,
        "keepalives_interval": 5,
        "keepalives_count": 3,
    }
    _database["OPTIONS"] = _timeouts | _database.get("OPTIONS", {})
# Between two transactions PgBouncer may give the server's connection to someone else.
IS_POOLED = env.bool("RISKWEB_PGBOUNCER", default=False)
_database["DISABLE_SERVER_SIDE_CURSORS"] = IS_POOLED
DATABASES: dict[str, dict[str, Any]] = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
# Whether workers and web servers see one default cache. Without Redis, each has its own.
SHARES_CACHE = bool(_redis_url)
CACHES: dict[str, dict[str, Any]]
if _redis_url:
    _prefix = env.str("RISKWEB_REDIS_PREFIX", default="riskweb:")
    CACHES = {
        "default": {
            "BACKEND": "riskweb.cache.RedisCacheWithFallback",
            "LOCATION": _redis_url,
            "KEY_PREFIX": f"{_prefix}cache:{VERSION}",
            "OPTIONS": {"socket_connect_timeout": 0.5, "socket_timeout": 1},
        }
    }
    CACHES["shared"] = CACHES["default"]
    CELERY_BROKER_URL = _redis_url
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "global_keyprefix": _prefix,
        "socket_connect_timeout": 2,
        # A Redis that hangs must not hold a request. A worker's wait for a task takes one second.
        "socket_timeout": 2,
    }
else:
    _queue_folder = make_private_folder(make_private_folder(HOME) / "queue")
    CACHES = {
        "default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"},
        # What the worker prepares for a page.
        "shared": {
            "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
            "LOCATION": HOME / "cache",
            "KEY_PREFIX": VERSION,
        },
    }
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT = "riskweb.jobs.file_queue:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(_queue_folder),
        "data_folder_out": str(_queue_folder),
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
    "riskweb.notices",
    "devices",
    "assessments",
    "maintenance",
    "axes",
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
    "riskweb.web.middleware.RequestMiddleware",
    "riskweb.web.language.browsers_language",
    "csp.middleware.CSPMiddleware",
    "riskweb.web.limits.limit_requests",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "riskweb.web.middleware.SignInMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "riskweb.history.events.note_downloads",
    "riskweb.jobs.prepared.PreparedPageMiddleware",
    "axes.middleware.AxesMiddleware",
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
DATA_UPLOAD_MAX_MEMORY_SIZE = BODY_BYTES

AUTH_USER_MODEL = "accounts.User"
SITE_MODEL = "devices.Site"  # Named here, since accounts may not import devices.
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
    "riskweb.accounts.oidc.Backend",
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_VERBOSE = False
# By account: a whole hospital may come from one address, which has a rate limit instead.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]  # The warning that addresses are not locked out.
AXES_USERNAME_CALLABLE = "riskweb.people.lockout.username"
AXES_WHITELIST_CALLABLE = "riskweb.people.lockout.is_exempt"
AXES_LOCKOUT_CALLABLE = "riskweb.people.lockout.locked_out"

OIDC_ISSUER = "" if DEMO else env.str("RISKWEB_OIDC_ISSUER", default="")
OIDC_RP_CLIENT_ID = env.str("RISKWEB_OIDC_CLIENT_ID") if OIDC_ISSUER else ""
OIDC_RP_CLIENT_SECRET = env.str("RISKWEB_OIDC_CLIENT_SECRET") if OIDC_ISSUER else ""
OIDC_FLOW = "riskweb.people.oidc.ProviderFlow"
OIDC_NEW_ROLE = env.str("RISKWEB_OIDC_NEW_ROLE", default="")
OIDC_RP_SIGN_ALGO = "RS256"
OIDC_RP_SCOPES = "openid profile email"
OIDC_USE_PKCE = True
OIDC_TIMEOUT = 10
OIDC_AUTHENTICATION_CALLBACK_URL = "oidc-callback"
LOGIN_REDIRECT_URL_FAILURE = "/sign-in/"

_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_validators}.CommonPasswordValidator", "OPTIONS": {}},
    {"NAME": f"{_validators}.UserAttributeSimilarityValidator", "OPTIONS": {}},
]
LOGIN_URL = "sign-in"
LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "dashboard"
# Browsers share cookies between ports, and the demo may run beside a real instance.
SESSION_COOKIE_NAME = "riskweb-demo" if DEMO else "riskweb"
CSRF_FAILURE_VIEW = "riskweb.web.errors.csrf_failure"

OPENFDA_URL = env.str("RISKWEB_OPENFDA_URL", default="https://api.fda.gov").rstrip("/")
OPENFDA_KEY = env.str("RISKWEB_OPENFDA_KEY", default="")

# The address by which people reach this instance, for labels and for links in mail.
PUBLIC_URL = "" if DEMO else env.str("RISKWEB_URL", default="").rstrip("/")
if PUBLIC_URL and not re.fullmatch(r"https?://[^/\s?#@]+", PUBLIC_URL):
    raise ImproperlyConfigured(
        "RISKWEB_URL must be like https://riskweb.example.org, with no path."
    )
if PUBLIC_URL:
    ALLOWED_HOSTS.append(split_domain_port(PUBLIC_URL.partition("://")[2])[0])
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
HAS_HOST_NAME = not DEMO and bool(PUBLIC_URL or env.list("RISKWEB_HOSTS", default=[]))

if _ca_file := env.str("RISKWEB_CA_FILE", default=""):
    trust_also(Path(_ca_file))
METRICS_TOKEN = env.str("RISKWEB_METRICS_TOKEN", default="")
# Whether only someone with no site limit may change the failure modes and recalls of all sites.
LOCKS_SHARED_RECORDS = env.bool("RISKWEB_LOCK_SHARED", default=False)
# 0 keeps every run for ever.
KEEP_RUNS_DAYS = env.int("RISKWEB_KEEP_RUNS_DAYS", default=0)
BACKUP_RECIPIENTS = env.list("RISKWEB_BACKUP_RECIPIENTS", default=[])
BACKUP_FOLDER = "" if DEMO else env.str("RISKWEB_BACKUP_FOLDER", default="")
BACKUP_HOURS = env.float("RISKWEB_BACKUP_HOURS", default=24)
BACKUPS_KEPT = env.int("RISKWEB_BACKUPS_KEPT", default=7)
if KEEP_RUNS_DAYS < 0 or BACKUP_HOURS <= 0 or BACKUPS_KEPT < 1:
    raise ImproperlyConfigured(
        "RISKWEB_BACKUP_HOURS and RISKWEB_BACKUPS_KEPT must be above 0, and "
        "RISKWEB_KEEP_RUNS_DAYS at least 0."
    )

_smtp_url = "" if DEMO else env.str("RISKWEB_SMTP_URL", default="")
SENDS_MAIL = bool(_smtp_url)
if SENDS_MAIL:
    DEFAULT_FROM_EMAIL = env.str("RISKWEB_MAIL_FROM", default="")
    if not DEFAULT_FROM_EMAIL or not PUBLIC_URL:
        raise ImproperlyConfigured("RISKWEB_SMTP_URL needs RISKWEB_MAIL_FROM and RISKWEB_URL too.")
    _usual_ports = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
    _smtp = urlsplit(_smtp_url)
    if _smtp.scheme not in _usual_ports or not _smtp.hostname:
        raise ImproperlyConfigured(
            "RISKWEB_SMTP_URL must start smtp://, smtp+tls:// or smtp+ssl://"
        )
    EMAIL_HOST = _smtp.hostname
    EMAIL_PORT = _smtp.port or _usual_ports[_smtp.scheme]
    EMAIL_HOST_USER = unquote(_smtp.username or "")
    EMAIL_HOST_PASSWORD = unquote(_smtp.password or "")
    EMAIL_USE_TLS = _smtp.scheme == "smtp+tls"
    EMAIL_USE_SSL = _smtp.scheme == "smtp+ssl"
# Each is a host, or a host and a port. With none, no webhook can be added or called.
WEBHOOK_HOSTS = [] if DEMO else env.list("RISKWEB_WEBHOOK_HOSTS", default=[])
# How long a mail server or a webhook may stay silent.
DELIVERY_TIMEOUT_SECONDS = 20

LANGUAGE_CODE = "en"
LANGUAGES = choices.LANGUAGES
LANGUAGE_COOKIE_NAME = f"{SESSION_COOKIE_NAME}-language"
LANGUAGE_COOKIE_AGE = 365 * 86_400
TIME_ZONE = env.str("RISKWEB_TIME_ZONE", default="UTC")
FORMAT_MODULE_PATH = "riskweb.formats"
SPANISH_DECIMAL_POINT = env.bool("RISKWEB_SPANISH_DECIMAL_POINT", default=False)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "riskweb.accounts.tokens.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["riskweb.accounts.access.HasRole"],
    "DEFAULT_FILTER_BACKENDS": ["riskweb.api.filters.FilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "riskweb.api.paging.CursorPagination",
    "DEFAULT_PARSER_CLASSES": ["riskweb.api.parsing.JsonParser"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "riskweb.api.parsing.ContentNegotiation",
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "riskweb.api.errors.api_error",
    "DEFAULT_THROTTLE_CLASSES": ["riskweb.web.limits.ApiRateThrottle"],
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
KNOX_TOKEN_MODEL = "knox.AuthToken"
REST_KNOX = {"AUTH_HEADER_PREFIX": "Bearer"}
SPECTACULAR_SETTINGS = {
    "TITLE": "RiskWeb API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Make a token under **Your account** and send it as `Authorization: Bearer <token>`. "
        "It acts with your role. Lists take `page_size`, and `page` or `cursor`. An error has a "
        "`code`, a `detail` sentence and, for bad input, `errors` by field."
    ),
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["riskweb.api.errors.add_to_schema"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": f"{STATIC_URL}icon.svg",
}

_logs_json = env.bool("RISKWEB_LOG_JSON", default=False)
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
        "json": {"()": "riskweb.logs.JsonLines"},
    },
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "json" if _logs_json else "plain"}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "riskweb": {"level": "INFO" if _logs_json else "WARNING"},
        "gunicorn.error": {"handlers": ["stderr"], "level": "INFO", "propagate": False},
        # axes would log what was typed as a username, which is sometimes a password.
        "axes": {"level": "ERROR"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}

FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("Any")
