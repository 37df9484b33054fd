"""A copy of the embedded database as it was at one moment, made while others write."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from django.db import connection


def write_to(path: Path) -> None:
    """The file appears whole or not at all. Raises FileExistsError rather than replace one."""
    _require_free(path)
    connection.ensure_connection()
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=path.parent) as folder:
        draft = Path(folder) / "draft"
        draft.touch(mode=0o600)
        with closing(sqlite3.connect(draft)) as copy:
            connection.connection.backup(copy)
            # One file, which can be read where nothing may be written beside it.
            copy.execute("PRAGMA journal_mode=DELETE")
        _flush(draft)
        _require_free(path)
        draft.rename(path)
    if os.name == "posix":
        _flush(path.parent)


def _require_free(path: Path) -> None:
    if os.path.lexists(path):
        raise FileExistsError(path)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
