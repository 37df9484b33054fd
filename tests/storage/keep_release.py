"""`python -m tests.storage.keep_release NAME` keeps a demo of today's code, which later releases must open."""

import lzma
import sys
import tempfile
from pathlib import Path

from tests.processes import Console

FOLDER = Path(__file__).parent / "releases"


def keep(name):
    with tempfile.TemporaryDirectory() as folder:
        console, copy = Console(folder, server=""), Path(folder) / "copy"
        with console.serving("demo", "--fix-bind", "127.0.0.1:0"):
            console.sql(f"VACUUM INTO '{copy}'")
        (FOLDER / f"{name}.sqlite3.xz").write_bytes(lzma.compress(copy.read_bytes()))


if __name__ == "__main__":
    keep(*sys.argv[1:])
