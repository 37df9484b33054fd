"""Plays the pages in docs/examples, and compares each real answer with the printed one."""

import os
import re
import socket
import subprocess
import sys
from datetime import UTC, datetime, time
from functools import cache

import pytest
from django.core.management import call_command
from django.utils import timezone

from console.engine.business_day import set_business_date
from tests.desks import Desk
from tests.lint import findings_in_journal
from tests.processes import ROOT
from tests.starts import migrated
from tests.trace.conftest import Peer

EXAMPLES = ROOT / "docs/examples"
FIXML_PAGES = sorted({page.name for page in EXAMPLES.glob("*.md")} - {"README.md", "trace.md"})
STEP = re.compile(
    r"```sh\n(?P<command>.*?)\n```\n(?:\n```xml\n(?P<answer>.*?)```)?"
    r"|The clerk of (?P<member>\w+) opens trade (?P<trade>\d+), presses \*\*Assign\*\*, "
    r"and names firm (?P<firm>\w+) and account (?P<account>\S+)\.",
    re.DOTALL,
)
REFUSAL = re.compile(r'TrdRptStat="1"|\bStat="5"|BizMsgRej')
NOW = datetime(2016, 5, 11, 14, tzinfo=UTC)


@pytest.fixture
def clocks_at_ten(db, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: NOW)
    for house in "CME", "ICE", "TRACE":
        set_business_date(house, NOW.date(), time(10))


def run(command, desks):
    """What the set-up's shell functions would print."""
    line, _, document = command.removesuffix("EOF").partition("\n")
    match line.split():
        case ["send", code, "<<EOF"]:
            return desks(code).post(document).text
        case ["send", code, ">", "/dev/null", "<<EOF"]:
            assert not REFUSAL.search(desks(code).post(document).text)
        case ["feed", code, query]:
            return desks(code).api.get(f"/api/v1/fixml?{query}").text
        case ["console", *arguments]:
            call_command(*arguments)
        case _:
            pytest.fail(f"The set-up has no such command: {line}")
    return ""


def assign(desk, trade, firm, account):
    desk.clerk.opens(f"/trades/ICE/{trade}/").press("Assign it", firm=firm, their_account=account)


def words(xml):
    return xml.replace("><", "> <").split()


@pytest.mark.parametrize("name", FIXML_PAGES)
def test_each_request_gets_the_printed_answer(name, clocks_at_ten):
    page, desks = (EXAMPLES / name).read_text("utf-8"), cache(Desk)
    steps = list(STEP.finditer(page))
    assert len([step for step in steps if "<Hdr" in (step["answer"] or "")]) == page.count("```xml") > 0
    for step in steps:
        if step["command"]:
            assert words(run(step["command"], desks)) == words(step["answer"] or ""), step["command"]
        else:
            assign(desks(step["member"]), step["trade"], step["firm"], step["account"])
    assert findings_in_journal() == []


@pytest.mark.parametrize("name", FIXML_PAGES)
def test_only_the_section_on_a_refusal_prints_one(name):
    for section in (EXAMPLES / name).read_text("utf-8").split("\n## "):
        assert bool(REFUSAL.search(section)) == section.startswith("A refusal"), section


def test_each_fix_message_gets_the_printed_answers(clocks_at_ten):
    peers, exchanges = {}, re.findall(r"```fix\n(.*?)```", (EXAMPLES / "trace.md").read_text("utf-8"), re.DOTALL)
    assert exchanges
    for exchange in exchanges:
        request, *printed = (
            "".join(line for line in message.splitlines() if not line.startswith("#"))
            for message in exchange.split("\n\n")
        )
        sender = re.search(r"\|49=(\w+)", request)[1]
        peer = peers[sender] = peers.get(sender) or Peer(sender)
        peer.now = NOW
        answers = peer.writes(request.replace("|", "\x01").encode())
        answers += [answer for other in peers.values() for answer in other.unread()]
        assert [answer.text for answer in answers] == printed


@pytest.mark.only("sqlite")
def test_pasted_into_a_shell_after_the_set_up_a_page_gets_its_answers(tmp_path):
    [set_up] = STEP.finditer((EXAMPLES / "README.md").read_text("utf-8"))
    steps = list(STEP.finditer((EXAMPLES / "cme-give-ups.md").read_text("utf-8")))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    script = "\n".join(["trap 'kill $!' EXIT", set_up["command"], *(step["command"] for step in steps)])
    script = script.replace(":8001", f":{port}").replace(".venv/bin/python", sys.executable)
    script = script.replace("$(mktemp -d)", str(migrated(tmp_path).folder))
    environment = {**os.environ, "no_proxy": "127.0.0.1"}
    shown = subprocess.check_output(["sh", "-ec", script], cwd=ROOT, env=environment, text=True, timeout=300)
    answers = re.sub(r"T10:\d\d:\d\d", "T10:00:00", re.sub(r"\.\d{3}-0500", ".000-0500", shown[shown.index("<?xml") :]))
    assert words(answers) == words("".join(step["answer"] or "" for step in steps))
