"""Consoles to start from. Migrating takes ten times as long as starting, so each is made once, and then copied."""

import atexit
import hashlib
import re
import shutil
import tempfile
from functools import cache
from pathlib import Path

from tests.processes import ROOT, SERVER, Console

# Between runs, until a migration changes. `make test` clears it first.
_KEPT = ROOT / ".pytest_cache/d/migrated"
# In one process, since each takes a second to start.
_OPENING = f"""
from django.core.management import call_command
call_command("load_reference", {str(ROOT / "tests/data")!r})
for house in "CME", "ICE", "TRACE":
    call_command("business_date", house, "--set", "2016-05-11", "--time", "10:00")
call_command("api_key", "CME", "010", "995", "560", "TPTY")
call_command("api_key", "ICE", "ENGINE")
"""


def migrated(folder, **environment):
    """A console that has its tables and no data."""
    return _migrated().copy(folder, **environment)


def opened(folder):
    """A console with the tests' firms, and their keys by their codes."""
    console, keys = _opened()
    return console.copy(folder), keys


def filled(folder, **environment):
    """A console that holds the demo's sample day."""
    return _filled().copy(folder, **environment)


def open_for_trading(console):
    """Returns the firms' keys by their codes."""
    return dict(re.findall(r"(\w+) (cc_\w+)", console.does("shell", "-c", _OPENING)))


@cache
def _migrated():
    console = Console(_scratch_folder())
    migrations = b"".join(path.read_bytes() for path in sorted(ROOT.glob("console/*/migrations/*.py")))
    kept = _KEPT / hashlib.sha256(migrations).hexdigest()
    if SERVER:
        console.does("migrate")
    elif kept.exists():
        shutil.copy(kept, console.file)
    else:
        console.does("migrate")
        _KEPT.mkdir(parents=True, exist_ok=True)
        # Renamed into place, so that another worker never reads half of it.
        Path(shutil.copy(console.file, _KEPT / console.folder.name)).replace(kept)
    return console


@cache
def _opened():
    console = migrated(_scratch_folder())
    return console, open_for_trading(console)


@cache
def _filled():
    console = migrated(_scratch_folder())
    with console.serving("demo"):
        return console


def _scratch_folder():
    folder = tempfile.mkdtemp(prefix="console-tests-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
