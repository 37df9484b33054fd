"""The settings of a command that only reads files. They name no database, and make no data folder."""

import gc

# As in `settings`. A long file makes very many objects that all stay.
gc.set_threshold(20_000)

# The readers of FIXML and of tables import these apps' choices, and so their models.
INSTALLED_APPS = [
    "console",
    "console.reference",
    "console.clearing",
    "console.journal",
    "console.orders",
    "console.office",
    "console.uploads",
    "django.contrib.auth",
    "django.contrib.contenttypes",
]
AUTH_USER_MODEL = "reference.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
USE_I18N = False
