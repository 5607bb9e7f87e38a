"""Settings come from the environment; docs/configuration.md lists them."""

import gc
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from django.core.exceptions import ImproperlyConfigured

from srelsite import __version__
from srelsite.paths import ASSET_DIR, data_dir, stored_secret_key

# Starting, migrating and importing make many objects that last. At its default the collector keeps walking them.
gc.set_threshold(50_000, 10, 10)
django_stubs_ext.monkeypatch()
env = environ.Env()

DATA_DIR = data_dir()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
SECRET_KEY: str = env.str("SREL_SECRET_KEY", "") or stored_secret_key(DATA_DIR)
# Not Django's SECRET_KEY_FALLBACKS: a key that has leaked must not go on signing people in.
OLD_SECRET_KEYS: list[str] = env.list("SREL_OLD_SECRET_KEYS", default=[])
DEBUG: bool = env.bool("SREL_DEBUG", False)

BASE_URL: str = env.str("SREL_BASE_URL", "").rstrip("/")
ALLOWED_HOSTS: list[str] = ["localhost", "127.0.0.1", "[::1]", *env.list("SREL_ALLOWED_HOSTS", default=[])]
if BASE_URL:
    ALLOWED_HOSTS.append(urlsplit(BASE_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [BASE_URL]
BEHIND_PROXY = BASE_URL.startswith("https://")  # SRel does no TLS itself
if BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Lowest layer first: the demo loads in this order.
SREL_APPS = [
    "apps.core",
    "apps.accounts",
    "apps.sign_on",
    "apps.projects",
    "apps.jobs",
    "apps.inbox",
    "apps.calculators",
    "apps.actions",
    "apps.defects",
    "apps.defects.importing",
    "apps.defects.discussion",
    "apps.defects.triage",
    "apps.connections",
    "apps.inspections",
    "apps.testruns",
    "apps.reliability",
    "apps.measures",
    "apps.causal",
    "apps.planning",
    "apps.quality",
    "apps.assessments",
    "apps.outlook",
    "apps.readiness",
    "apps.webhooks",
    "apps.dashboards",
]
INSTALLED_APPS = [
    *SREL_APPS,
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "bootstrap",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "apps.core.middleware.HealthMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "apps.core.middleware.RequestGuardMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "apps.accounts.rates.RateLimitMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "apps.accounts.middleware.SignInRequiredMiddleware",
    "apps.accounts.middleware.TimeZoneMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "apps.core.drafts.SavedDraftMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "srelsite.urls"
WSGI_APPLICATION = "srelsite.wsgi.application"

_database_url = env.str("DATABASE_URL", "")
DATABASES: dict[str, dict[str, Any]] = {
    "default": env.db_url_config(_database_url)
    if _database_url
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "srel.sqlite3"}
}
DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["ENGINE"] = "srelsite.sqlite"
    DATABASES["default"]["OPTIONS"] = {
        # A deferred transaction that turns into a write fails at once where an immediate one waits.
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-32000",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:login"
LOGIN_REDIRECT_URL = "projects:home"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_ENABLE_ADMIN = AXES_VERBOSE = False
AXES_CLIENT_IP_CALLABLE = "apps.accounts.rates.client_address"

OIDC_ISSUER: str = (
    env.str("SREL_OIDC_ISSUER", "").removesuffix("/.well-known/openid-configuration").rstrip("/")
)
OIDC_CLIENT_ID: str = env.str("SREL_OIDC_CLIENT_ID", "")
OIDC_CLIENT_SECRET: str = env.str("SREL_OIDC_CLIENT_SECRET", "")
OIDC_NAME: str = env.str("SREL_OIDC_NAME", "") or "single sign-on"
OIDC_CREATE_USERS: bool = env.bool("SREL_OIDC_CREATE_USERS", False)
ALLOW_PASSWORDS: bool = env.bool("SREL_ALLOW_PASSWORDS", True)
if bool(OIDC_ISSUER) != bool(OIDC_CLIENT_ID):
    raise ImproperlyConfigured("Single sign-on needs both SREL_OIDC_ISSUER and SREL_OIDC_CLIENT_ID.")
if not (ALLOW_PASSWORDS or OIDC_ISSUER):
    raise ImproperlyConfigured(
        "With SREL_ALLOW_PASSWORDS off, nobody could sign in. Set SREL_OIDC_ISSUER too."
    )
# allauth speaks the protocol and stores nothing. So it gets no tables, and a database or a backup is the same
# whether sign-on is on or off.
ALLAUTH_APPS = ["allauth.account", "allauth.socialaccount"]
ALLAUTH_MIDDLEWARE = ["allauth.account.middleware.AccountMiddleware"]
MIGRATION_MODULES = {"account": None, "socialaccount": None}
SOCIALACCOUNT_ADAPTER = "apps.sign_on.oidc.GuardedAccountAdapter"
if OIDC_ISSUER:
    INSTALLED_APPS += ALLAUTH_APPS
    MIDDLEWARE += ALLAUTH_MIDDLEWARE

REQUESTS_A_MINUTE: int = env.int("SREL_REQUESTS_A_MINUTE", 12_000)
ANONYMOUS_REQUESTS_A_MINUTE = 1200
PASSWORD_RESETS_A_MINUTE = 5
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 10_000},
    }
}

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly styles its SVG inline
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "apps.accounts.context_processors.passwords",
            ],
            "builtins": ["apps.core.templatetags.srel", "django.templatetags.static"],
        },
    }
]
FORM_RENDERER = "apps.core.forms.FormRenderer"
DJANGO_TABLES2_TEMPLATE = "core/table.html"
FILTERS_EMPTY_CHOICE_LABEL = "Any"
MESSAGE_TAGS = {40: "danger"}
LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"
USE_I18N = False
FORMAT_MODULE_PATH = "srelsite.formats"

_plotly = find_spec("plotly")
assert _plotly and _plotly.origin
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSET_DIR / "static", ("plotly", Path(_plotly.origin).parent / "package_data")]
WHITENOISE_USE_FINDERS = True  # served straight from the packages, so there is nothing to collect
MEDIA_ROOT = DATA_DIR / "uploads"
STORAGES = {
    "default": {"BACKEND": "apps.core.disk.WholeFileStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
FILE_UPLOAD_PERMISSIONS = 0o600
MAX_REQUEST_BYTES = 210 * 1024 * 1024
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

_email_url = env.str("SREL_EMAIL_URL", "")
MAIL_ENABLED = bool(_email_url)
EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
EMAIL_TIMEOUT = 10
if _email_url:
    vars().update(env.email_url_config(_email_url))
DEFAULT_FROM_EMAIL = env.str("SREL_EMAIL_FROM", "srel@localhost")

PRIVATE_HOSTS: list[str] = env.list("SREL_PRIVATE_HOSTS", default=[])

BROKER_URL: str = env.str("SREL_BROKER_URL", "")
JOB_LOST_AFTER_SECONDS: float = env.float("SREL_JOB_LOST_AFTER", 30.0)
JOB_TIME_FACTOR: float = env.float("SREL_JOB_TIME_FACTOR", 1.0)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "apps.accounts.authentication.BearerTokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "apps.core.api.Pagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "apps.core.api.handle_exception",
    "UNICODE_JSON": False,  # an error may quote half a surrogate pair, which has an escape but no UTF-8
    "COERCE_DECIMAL_TO_STRING": False,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "SRel API",
    "DESCRIPTION": "Send a token from your profile page as `Authorization: Bearer TOKEN`.",
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": r"/api/v1(/projects/\{project\})?",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    # Many models have a `status` or `kind`; inline choices need no globally unique names.
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": env.str("SREL_LOG_LEVEL", "WARNING")},
    "loggers": {"django": {"handlers": []}, "django.request": {"level": "ERROR"}},
}
