"""Runs the console as its users do: as a command, with a data folder and a database of its own."""

import atexit
import contextlib
import os
import re
import secrets
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

ROOT = Path(__file__).parent.parent
# Where the tests may make databases. Empty when they run on SQLite.
SERVER = os.environ.get("DATABASE_URL", "")


def on_server(server, statement):
    with psycopg.connect(server, autocommit=True) as database:
        cursor = database.execute(statement)
        return cursor.fetchall() if cursor.description else []


def name_in(url):
    return urlsplit(url).path.removeprefix("/")


def new_database(server, template="template1"):
    name = f"test_console_{secrets.token_hex(6)}"
    on_server(server, f"CREATE DATABASE {name} TEMPLATE {template}")
    if server == SERVER:
        atexit.register(on_server, server, f"DROP DATABASE {name} WITH (FORCE)")
    return urlsplit(server)._replace(path=name).geturl()


class Console:
    def __init__(self, folder, command=(sys.executable, ROOT / "manage.py"), server=SERVER, url="", **environment):
        """It gets a new database on the server, unless `url` names one. With neither, it has the embedded one."""
        self.folder, self.command, self.url = Path(folder), command, url or (server and new_database(server))
        self.file = self.folder / "console.sqlite3"
        own = {"CONSOLE_DATA_DIR": str(folder), "DATABASE_URL": self.url}
        self.options = {"env": {**os.environ, **own, **environment}, "text": True}

    def copy(self, folder, **environment):
        """Another console with the same data. This one must not be running."""
        shutil.copytree(self.folder, folder, dirs_exist_ok=True)
        return Console(folder, server="", url=self.url and new_database(SERVER, name_in(self.url)), **environment)

    def run(self, *arguments):
        return subprocess.run([*self.command, *arguments], capture_output=True, timeout=120, **self.options)

    def does(self, *arguments):
        """Runs what must succeed, and returns what it printed."""
        done = self.run(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def sql(self, statement):
        """Goes straight to the database."""
        if self.url:
            return on_server(self.url, statement)
        with contextlib.closing(sqlite3.connect(self.file, 60, isolation_level=None)) as database:
            return database.execute(statement).fetchall()

    def contents(self):
        in_postgresql = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
        tables = self.sql(in_postgresql if self.url else "SELECT name FROM sqlite_schema WHERE type = 'table'")
        return {table: self.sql(f"SELECT * FROM {table} ORDER BY 1") for (table,) in tables}

    @contextlib.contextmanager
    def started(self, *arguments, port=0):
        """Yields the process, what it printed when it started, and the address in that."""
        command = [*self.command, *arguments, "--bind", f"127.0.0.1:{port}"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, **self.options) as process:
            try:
                printed = ""
                while not re.search("Ctrl-C|Console is at", printed):
                    line = process.stdout.readline()
                    assert line, f"The server stopped after printing: {printed}"
                    printed += line
                yield process, printed, re.search(r"http://127\.0\.0\.1:\d+", printed)[0]
            finally:
                process.terminate()

    @contextlib.contextmanager
    def serving(self, *arguments):
        with self.started(*arguments) as (_, printed, url):
            yield printed, url
