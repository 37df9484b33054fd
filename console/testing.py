"""The `clearing_sandbox` fixture for pytest. This module is offered, and keeps working in later releases.

pytest loads it in every project that has the package installed, so it imports no Django and starts nothing by itself.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

__all__ = ["Sandbox", "SandboxError"]

_FILE_OPTION = "clearing_sandbox_file"
_BROKER_OPTION = "clearing_sandbox_broker"
_PATIENCE_SECONDS = 300


class SandboxError(Exception):
    """The sandbox did not start, or refused a call. The text is its own."""


class Sandbox:
    """A running sandbox. Each method is one control call, and returns its answer."""

    def __init__(self, ready: Mapping[str, Any]) -> None:
        self.url: str = ready["url"]
        self.fix: str = ready["fix"]
        self.control_key: str = ready["control_key"]
        self.keys: dict[str, str] = ready["keys"]
        # Without its login. None unless the sandbox was given one.
        self.broker: str | None = ready.get("broker")

    def reset(self) -> Any:
        return self._call("POST", "reset", {})

    def clock(self, *, advance_seconds: float | None = None, runs: bool | None = None) -> Any:
        """Without arguments, it only tells the time."""
        if advance_seconds is None and runs is None:
            return self._call("GET", "clock")
        return self._call("POST", "clock", {"advance_seconds": advance_seconds, "runs": runs})

    def end_of_day(self, house: str) -> Any:
        return self._call("POST", "end-of-day", {"house": house})

    def fills(self, member: str, **terms: Any) -> Any:
        """Returns the list of fills."""
        return self._call("POST", "fills", {"member": member, **terms})["fills"]

    def robots(self, robots: list[dict[str, Any]]) -> Any:
        return self._call("PUT", "robots", robots)

    def fault(self, member: str, fault: str, **terms: Any) -> Any:
        return self._call("POST", "faults", {"member": member, "fault": fault, **terms})

    def faults(self) -> Any:
        return self._call("GET", "faults")

    def scenarios(self) -> Any:
        return self._call("GET", "scenarios")

    def start_run(self, member: str, scenario: str) -> Any:
        """Returns the run's ID."""
        return self._call("POST", "runs", {"member": member, "scenario": scenario})["id"]

    def run(self, run_id: int | str, format: str = "json") -> Any:
        """In the formats "junit" and "html", it returns text."""
        return self._call("GET", f"runs/{run_id}?format={format}")

    def _call(self, method: str, address: str, body: object = None) -> Any:
        # A Decimal goes as its text, and so stays exact.
        content = None if body is None else json.dumps(body, default=str).encode()
        headers = {"Authorization": f"Bearer {self.control_key}", "Content-Type": "application/json"}
        request = Request(f"{self.url}/sandbox/{address}", content, headers, method=method)
        try:
            with build_opener(ProxyHandler({})).open(request, timeout=_PATIENCE_SECONDS) as answer:
                return json.load(answer) if answer.headers.get_content_subtype() == "json" else answer.read().decode()
        except HTTPError as refusal:
            with refusal:
                is_ours = refusal.headers.get_content_subtype() == "json"
                raise SandboxError(json.load(refusal)["error"] if is_ours else str(refusal)) from None


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini(_FILE_OPTION, "The clearing sandbox's TOML file, relative to this configuration file.")
    parser.addini(_BROKER_OPTION, "A message broker's address, for a clearing sandbox that serves queues too.")


@pytest.fixture(scope="session")
def _clearing_sandbox_server(
    pytestconfig: pytest.Config, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[Sandbox]:
    folder, named = tmp_path_factory.mktemp("clearing-sandbox"), pytestconfig.getini(_FILE_OPTION)
    base = pytestconfig.inipath.parent if pytestconfig.inipath else pytestconfig.rootpath
    # By -P and the path, a module of the tested project that is also called `console` is not taken for ours.
    command = [sys.executable, "-P", "-m", "console", "sandbox", "--bind", "127.0.0.1:0", "--fix-bind", "127.0.0.1:0"]
    if broker := pytestconfig.getini(_BROKER_OPTION):
        command += ["--broker", broker]
    # Windows ends a process without letting it tidy up, so its files go where pytest removes them.
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1]), "TMPDIR": str(folder)}
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(
            [*command, *([base / named] if named else [])], env=environment, stdout=subprocess.PIPE, stderr=log
        ) as server,
    ):
        try:
            if not (ready := server.stdout and server.stdout.readline()):
                server.wait()
                raise SandboxError((folder / "log").read_text(errors="replace").strip())
            yield Sandbox(json.loads(ready))
        finally:
            server.terminate()


@pytest.fixture
def clearing_sandbox(_clearing_sandbox_server: Sandbox) -> Sandbox:
    """A clearing house of this test's own: one server for the whole run, reset before each test."""
    _clearing_sandbox_server.reset()
    return _clearing_sandbox_server
