"""A PostgreSQL server of the tests' own: on loopback, in a temporary folder, and never as root.

`python -m tests.postgres COMMAND...` runs a command with an empty database on one in DATABASE_URL.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

# Defaults that would lose or muddle trades, if the console relied on them.
UNHELPFUL = "-c synchronous_commit=off -c default_transaction_isolation=serializable -c timezone=Asia/Tokyo"
OWNER = {"user": "nobody", "group": 65534, "extra_groups": []} if os.name == "posix" and os.geteuid() == 0 else {}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def programs():
    # Debian keeps them off the PATH.
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if found is None:
        sys.exit("PostgreSQL's initdb was not found. Install PostgreSQL, or put its programs on the PATH.")
    return Path(found).resolve().parent


class Server:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"postgresql://console@127.0.0.1:{self.port}/postgres"
        if OWNER:
            shutil.chown(folder, OWNER["user"])
        self._run("initdb", "--username=console", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync")

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -c unix_socket_directories= -c max_connections=200 {UNHELPFUL}"
        self._run("pg_ctl", "start", "--timeout=120", f"--log={self.folder}/log", f"--options={options}")

    def crash(self):
        """Without a checkpoint or a word to its clients."""
        if (self.folder / "data/postmaster.pid").exists():
            self._run("pg_ctl", "stop", "--mode=immediate")

    def _run(self, program, *arguments):
        command = [programs() / program, *arguments, f"--pgdata={self.folder}/data"]
        subprocess.run(command, check=True, cwd=self.folder, stdout=subprocess.DEVNULL, **OWNER)


@contextmanager
def running():
    with tempfile.TemporaryDirectory(prefix="console-postgres-") as folder:
        server = Server(Path(folder))
        try:
            server.start()
            yield server
        finally:
            server.crash()


if __name__ == "__main__":
    with running() as own:
        sys.exit(subprocess.call(sys.argv[1:], env={**os.environ, "DATABASE_URL": own.url}))
