"""The command line, as `manage.py` and as `clearing-console`."""

import os
import sys

from django.core.management import execute_from_command_line

from console import folders


def main() -> None:
    # The database holds every firm's books and logins, and a data folder that exists already may be open to all.
    os.umask(0o077)
    os.environ["DJANGO_SETTINGS_MODULE"] = "console.settings"
    # Settings are read before any command runs, so the demo's own folder is chosen here.
    if sys.argv[1:2] == ["demo"] and not os.environ.get("CONSOLE_DATA_DIR"):
        os.environ["CONSOLE_DATA_DIR"] = str(folders.HOME / "demo")
    execute_from_command_line(sys.argv)
