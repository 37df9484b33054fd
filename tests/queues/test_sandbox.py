"""A sandbox with --broker. It has a database of its own, so a run on PostgreSQL would only repeat these."""

import json
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from xml.etree.ElementTree import tostring

import pytest

from console.queues.address import BrokerAddress
from console.queues.emptying import empty
from console.testing import Sandbox
from tests import xml
from tests.postgres import free_port
from tests.processes import ROOT
from tests.queues.brokers import PASSWORDS
from tests.sandbox.examples import Client, QueueClient, certify
from tests.sandbox.test_scenarios import BY_PROGRAM, MEMBERS, failure
from tests.storage.sites import PATIENCE, Program, eventually

pytestmark = [pytest.mark.broker, pytest.mark.only("sqlite")]

COMMAND = [sys.executable, ROOT / "manage.py", "sandbox", ROOT / "tests/sandbox/sandbox.toml"]
COMMAND += ["--bind", "127.0.0.1:0", "--fix-bind", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def started(broker):
    with subprocess.Popen([*COMMAND, "--broker", broker.url], stdout=subprocess.PIPE) as server:
        try:
            yield (box := Sandbox(json.loads(server.stdout.readline())))
        finally:
            server.terminate()
    assert server.returncode == 0
    empty(BrokerAddress.parse(broker.url), [f"{member.replace(' ', '.')}.OUT" for member in box.keys])


@pytest.fixture
def box(started):
    started.reset()
    return started


@pytest.fixture
def example(broker):
    """The manual's client."""
    login = "console", PASSWORDS["console"].replace("\\", "\\\\")
    return lambda member: closing(QueueClient(member, "127.0.0.1", broker.port, *login))


def feed_of(box, member):
    return Program(box.keys[member], box.url).feed()


@pytest.mark.parametrize("name", BY_PROGRAM)
def test_each_scenario_passes_with_the_same_messages_as_by_http(box, clearing_sandbox, example, name):
    member = MEMBERS[BY_PROGRAM[name].house][BY_PROGRAM[name].role == "platform"]
    by_http = Client(clearing_sandbox.url, clearing_sandbox.keys[member])
    certify.follow(by_http, partial(clearing_sandbox.run, clearing_sandbox.start_run(member, name)))
    with example(member) as client:
        run = certify.follow(client, partial(box.run, box.start_run(member, name)))
    assert [(each["state"], each["why"]) for each in run["steps"]] == [("passed", "")] * len(BY_PROGRAM[name].steps)
    assert feed_of(box, member) == feed_of(clearing_sandbox, member) != []
    assert len(box.faults()["log"]) == len(clearing_sandbox.faults()["log"])


@pytest.mark.parametrize(
    ("fault", "numbers", "is_late"),
    [
        ("duplicate", [1, 1, 2], False),
        ("gap", [2, 1], True),
        ("swap", [2, 1], False),
        ("slow", [1, 2], True),
        ("unavailable", [1, 2], True),
        ("hang-up", [1, 2], True),
    ],
)
def test_each_fault_spoils_the_delivery_and_not_the_books(box, firm, fault, numbers, is_late):
    alder, birch, began = firm("CME.010"), firm("CME.995"), time.monotonic()
    box.fault("CME 010", fault)
    alder.sends(xml.transfer(sell=1), xml.transfer(sell=2))
    assert [each.number for each in alder.gets(len(numbers))] == numbers
    assert time.monotonic() - began >= is_late
    assert [each.number for each in birch.gets(2)] == [1, 2]
    assert [each["LastQty"] for each in feed_of(box, "CME 010")] == ["1", "2"]
    assert ([each["fault"] for each in box.faults()["log"]], box.faults()["waiting"]) == ([fault], [])


def test_a_client_that_overlooks_a_gap_or_sends_no_fixml_fails(box, example, firm):
    with example("CME 995") as client:
        look = partial(box.run, box.start_run("CME 995", "cme-recover-gap"))
        client.claim(client.take(PATIENCE), "FUND")
    assert failure(look()) == (3, "Expected no new request before message 1 is read, but “Claim” came.")
    look = partial(box.run, box.start_run("CME 010", "cme-submit-transfer"))
    firm("CME.010").posts("hello")
    eventually(lambda: look()["state"] != "waiting")
    assert failure(look())[1].startswith("The house refused the document: Line 1: this is not XML.")


def test_lint_judges_a_request_by_queue_too(box, example):
    with example("CME 995") as client:
        look = partial(box.run, box.start_run("CME 995", "cme-submit-transfer"))
        request = certify.transfer(client, look()["next"]["values"])
        client.send(tostring(request, "unicode").replace("<TrdCaptRpt ", '<TrdCaptRpt Colour="red" '))
    assert failure(look())[1].startswith("Lint, line")


def test_a_reset_empties_the_queues_and_the_same_request_gives_the_same_bytes(box, broker, firm):
    def played():
        box.robots([{"member": "CME 995", "account": "B-FUND"}])
        with closing(firm("CME.010")) as alder:
            alder.sends(xml.transfer())
            return [each.text for each in alder.gets(2)]

    first = played()
    box.fills("CME 010", count=1_000)
    box.fault("CME 010", "unavailable", times=1_000)
    firm("CME.010", reads=False).sends(*[xml.transfer(sell=1)] * 3)
    eventually(lambda: box.faults()["log"])
    box.reset()
    assert (played(), len(feed_of(box, "CME 010"))) == (first, 2)
    assert box.broker == f"stomp://127.0.0.1:{broker.port}"


def test_the_fixture_hands_on_its_broker_and_a_sandbox_does_not_start_without_it(tmp_path):
    (tmp_path / "test_it.py").write_text("def test_it(clearing_sandbox): pass")
    where = f"127.0.0.1:{free_port()}"
    (tmp_path / "pytest.ini").write_text(f"[pytest]\nclearing_sandbox_broker = stomp://me:hunter2@{where}")
    command = [sys.executable, "-m", "pytest", "-p", "console.testing", "-p", "no:django", "--tb=line", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE)
    assert f"Cannot log in to the broker at stomp://{where}: " in done.stdout
    assert ("refused" in done.stdout, "hunter2" in done.stdout) == (True, False)
