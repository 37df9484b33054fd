"""The settings of the `sandbox` command, which has chosen a temporary data folder."""

from console.settings import *  # noqa: F403
from console.settings import DATABASES, LOGGING, MIDDLEWARE

IS_SANDBOX = True
ROOT_URLCONF = "console.sandbox.urls"
MIDDLEWARE.append("console.sandbox.middleware.in_turn")
# Outside the database, so that a reset logs nobody out.
SESSION_ENGINE = "django.contrib.sessions.backends.cache"
# Nothing here has to outlive a crash.
DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
LOGGING["loggers"]["console.sandbox"] = {"level": "INFO"}  # type: ignore[index]
