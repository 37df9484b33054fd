"""Django's settings. The environment variables that they read are listed in docs/operating.md."""

import gc
import os

from console import environment, folders
from console.storage import choice

# A batch or a migration makes very many objects. At Python's default, collecting takes up to a quarter of the time.
gc.set_threshold(20_000)

DATA_DIR = folders.data_folder()
SECRET_KEY = folders.secret_key(DATA_DIR)
DEBUG = os.environ.get("CONSOLE_DEBUG") == "1"
_HOSTS = os.environ.get("CONSOLE_HOSTS", "").replace(",", " ").split()
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_HOSTS]

IS_SANDBOX = False
IDLE_MINUTES = environment.positive_int("CONSOLE_IDLE_MINUTES", 30)
REQUESTS_PER_SECOND = environment.positive_int("CONSOLE_RATE_LIMIT", 1_000)
# Whether every API key is strict, so that lint's findings refuse a request. A sandbox sets it from its file.
STRICT_LINT = False

# The server takes a request's scheme and address from this proxy's headers, and drops anyone else's.
TLS_PROXY = environment.address("CONSOLE_TLS_PROXY")
if TLS_PROXY:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    CSRF_TRUSTED_ORIGINS = [f"https://{host}" for host in _HOSTS if host[0] not in ".*"]

INSTALLED_APPS = [
    "console",
    "console.reference",
    "console.security",
    "console.clearing",
    "console.storage",
    "console.journal",
    "console.orders",
    "console.office",
    "console.uploads",
    "console.reconciliation",
    "console.fix",
    "console.trace",
    "console.queues",
    "console.screens",
    "console.demo",
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "console.security.policy.content_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "console.screens.layout.polls_give_way",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "console.security.sessions.idle_timeout",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

ROOT_URLCONF = "console.urls"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [folders.ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "console.screens.layout.context",
                "console.demo.switch.context",
            ],
            "builtins": [
                "console.screens.display",
                "console.screens.bulk.tags",
                "console.screens.accounts",
                "console.screens.lists.tags",
                "console.screens.notes.tags",
            ],
        },
    }
]

DATABASES = {"default": choice.chosen(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "reference.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "login"

# A selection of some thousand trades, or a grid of some hundred rows, is one form.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

USE_I18N = False
TIME_ZONE = "UTC"

STATIC_URL = "/static/"
STATICFILES_DIRS = [folders.ASSETS / "static"]
WHITENOISE_USE_FINDERS = True  # Spares every installation a collectstatic step.

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}},
    "filters": {"outages": {"()": "console.storage.logs.Outages"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["outages"]}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "console.fix": {"level": "INFO"},
        "console.queues": {"level": "INFO"},
        "console.management.scheduler": {"level": "INFO"},
        "django.request": {"level": "ERROR"},
        # Below this level, the library would log the password.
        "stomp.py": {"level": "WARNING"},
        "waitress.queue": {"level": "ERROR"},
    },
}
