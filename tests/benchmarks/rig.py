"""A console of the benchmark's own, served by a real process on loopback, and the figures taken from it."""

import contextlib
import http.client
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from tests import xml
from tests.processes import ROOT

FIRST_DAY = "2016-01-04"
FIRMS = ["010", "995", "560", "800"]
PLATFORM = "TPTY"
# Unlike manage.py, this takes the benchmark's settings.
_MANAGE = sys.executable, "-m", "django"
POSTGRESQL = os.environ.get("DATABASE_URL", "").strip()


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = "times"
    at_most: float | None = None
    at_least: float | None = None
    note: str = ""

    @property
    def is_missed(self):
        too_high = self.at_most is not None and self.value > self.at_most
        return too_high or (self.at_least is not None and self.value < self.at_least)

    def __str__(self):
        bounds = ("at most", self.at_most), ("at least", self.at_least)
        target = "".join(f"{words} {bound}" for words, bound in bounds if bound is not None)
        verdict = "MISSED" if self.is_missed else target and "met"
        result = f"{self.value:,.{2 if self.value % 1 and self.value < 100 else 0}f} {self.unit}"
        return f"{self.name:<58}{result:<20}{target:<15}{verdict:<8}{self.note}".rstrip()


def timed(work, *arguments):
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def in_turn(rounds, *works):
    """The median seconds of each. They take turns, so that a busy machine slows all alike."""
    times = [[timed(work) for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def document(messages):
    return xml.tag("FIXML", xml.tag("Batch", *messages)).encode()


def accepted(answer):
    messages = xml.messages_in(answer)
    if refusal := next(filter(None, (each.refusal for each in messages)), None):
        raise RuntimeError(f"The benchmark's request was refused: {refusal}")
    return messages


class Link:
    """One connection, kept open. Any status but 200 is an error."""

    def __init__(self, port, **headers):
        self._connection, self._headers = http.client.HTTPConnection("127.0.0.1", port, timeout=600), headers

    def open(self, address, body=None, statuses=(200,), **headers):
        self._connection.request("POST" if body else "GET", address, body, self._headers | headers)
        answer = self._connection.getresponse()
        if answer.status not in statuses:
            raise RuntimeError(f"{address} gave {answer.status}: {answer.read()[:300]}")
        return answer

    def get(self, address):
        return self.open(address).read()

    def post(self, body):
        return self.open("/api/v1/fixml", body, **{"Content-Type": "application/xml"}).read()

    def sends(self, *messages):
        return accepted(self.post(document(messages)))

    def feed(self):
        return xml.messages_in(self.get("/api/v1/fixml?limit=20000"))


def _in_postgresql(statement):
    if POSTGRESQL:
        import psycopg

        with psycopg.connect(POSTGRESQL, autocommit=True) as server:
            server.execute(statement)


class Rig:
    """With DATABASE_URL, its data is in a database beside that one, which is left alone."""

    def __init__(self, folder, urls="bare"):
        self.folder, self._database = folder, f"console_bench_{folder.name}"
        self._environment = os.environ | {
            "PYTHONPATH": str(ROOT),
            "CONSOLE_DATA_DIR": str(folder),
            "DJANGO_SETTINGS_MODULE": "tests.benchmarks.settings",
            "BENCH_URLS": urls,
            "DATABASE_URL": POSTGRESQL and urlsplit(POSTGRESQL)._replace(path=f"/{self._database}").geturl(),
        }

    def create(self, like=None):
        """A new console with the tests' firms and contracts, or a copy of another."""
        self.remove()
        _in_postgresql(f"CREATE DATABASE {self._database}" + (f" TEMPLATE {like._database}" if like else ""))
        if like:
            shutil.copytree(like.folder, self.folder)
            return self
        self.folder.mkdir(parents=True)
        self.manage("migrate")
        for house in "CME", "ICE", "TRACE":
            self.manage("business_date", house, "--set", FIRST_DAY, "--time", "12:00")
        self.manage("load_reference", ROOT / "tests" / "data")
        return self

    def remove(self):
        shutil.rmtree(self.folder, ignore_errors=True)
        _in_postgresql(f"DROP DATABASE IF EXISTS {self._database} WITH (FORCE)")

    def manage(self, *arguments, status=0):
        command = [*_MANAGE, *map(str, arguments)]
        done = subprocess.run(command, env=self._environment, capture_output=True, text=True)
        if done.returncode != status:
            raise RuntimeError(f"{arguments[0]} ended with status {done.returncode}: {done.stderr}")
        return done.stdout

    def call(self, function, module="history"):
        """A function of one of the benchmark's modules, in a process that has this database."""
        script = f"from tests.benchmarks import {module}; import json; print(json.dumps({module}.{function}))"
        return json.loads(self.manage("shell", "--no-imports", "--command", script))

    @contextlib.contextmanager
    def started(self, *arguments):
        command = [*_MANAGE, *arguments]
        with subprocess.Popen(command, env=self._environment, stdout=subprocess.PIPE, text=True) as process:
            try:
                yield process
            finally:
                process.terminate()

    @contextlib.contextmanager
    def serving(self):
        self.keys = dict(map(str.split, self.manage("api_key", "CME", *FIRMS, PLATFORM).splitlines()))
        with self.started("serve", "--bind", "127.0.0.1:0") as self._server:
            self.port = urlsplit(re.search(r"http://\S+", self._server.stdout.readline())[0]).port
            yield self

    def api(self, code):
        return Link(self.port, Authorization=f"Bearer {self.keys[code]}")

    def browser(self, code):
        return Link(self.port, Cookie=self.call(f"log_in({code!r})"))

    def peak_megabytes(self):
        return peak_megabytes(self._server)


def peak_megabytes(process):
    """Its most resident memory, since it started or this was last asked. Linux alone tells it."""
    folder = Path("/proc", str(process.pid))
    peak = int(re.search(r"VmHWM:\s*(\d+)", (folder / "status").read_text())[1]) / 1024
    (folder / "clear_refs").write_text("5")
    return peak
