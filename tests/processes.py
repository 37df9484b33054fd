"""Runs the console as its users do: as a command, with a data folder of its own."""

import contextlib
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


class Console:
    def __init__(self, folder, command=(sys.executable, ROOT / "manage.py"), **environment):
        self.command = command
        self.options = {"env": {**os.environ, "CONSOLE_DATA_DIR": str(folder), **environment}, "text": True}

    def run(self, *arguments):
        return subprocess.run([*self.command, *arguments], capture_output=True, timeout=120, **self.options)

    @contextlib.contextmanager
    def serving(self, *arguments):
        """Yields what the command printed when it started, and the address in that."""
        command = [*self.command, *arguments, "--bind", "127.0.0.1:0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, **self.options) as process:
            try:
                printed = ""
                while not re.search("Ctrl-C|Console is at", printed):
                    line = process.stdout.readline()
                    assert line, f"The server stopped after printing: {printed}"
                    printed += line
                yield printed, re.search(r"http://127\.0\.0\.1:\d+", printed)[0]
            finally:
                process.terminate()
