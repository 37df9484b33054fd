"""The command line, as `manage.py` and as `clearing-console`."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from tempfile import TemporaryDirectory

from django.core.management import execute_from_command_line

from console import folders
from console.queues.address import without_logins


def main() -> None:
    # The database holds every firm's books and logins, and a data folder that exists already may be open to all.
    os.umask(0o077)
    os.environ["DJANGO_SETTINGS_MODULE"] = "console.settings"
    # Settings are read before any command runs, so the demo's own folder is chosen here.
    if sys.argv[1:2] == ["demo"] and not os.environ.get("CONSOLE_DATA_DIR"):
        os.environ["CONSOLE_DATA_DIR"] = str(folders.HOME / "demo")
    if sys.argv[1:2] in (["lint"], ["read_trades"], ["reconcile"]):
        os.environ["DJANGO_SETTINGS_MODULE"] = "console.settings_without_data"
    # Django quotes a command that it does not know, such as a misplaced --broker=URL.
    sys.argv[1:2] = map(without_logins, sys.argv[1:2])
    with _throwaway_settings() if sys.argv[1:2] == ["sandbox"] else nullcontext():
        execute_from_command_line(sys.argv)


@contextmanager
def _throwaway_settings() -> Iterator[None]:
    # So that the folder is also removed when the process is ended while it starts.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with TemporaryDirectory(prefix="console-sandbox-", ignore_cleanup_errors=True) as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="console.sandbox.settings", CONSOLE_DATA_DIR=folder, DATABASE_URL="")
        yield
