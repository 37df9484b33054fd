"""The gateway as a real process: with a real QuickFIX initiator, and killed."""

import queue
import re
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from console.fix.dictionary import dictionary
from tests.processes import ROOT, Console
from tests.starts import filled, opened
from tests.trace.conftest import LOGON
from tests.trace.wire import (
    CUSTOMER_BUYS,
    PINE_BUYS,
    Message,
    addressed,
    cancel,
    correction,
    frame,
    report,
    reversal,
    side,
    split,
    stamp,
)

DICTIONARY = ROOT / "docs/trace-fix44.xml"
PATIENCE = 90


class Gateway:
    def __init__(self, console, stack):
        self.console, self.folder, self.stack, self.port = console, console.folder, stack, 0
        self.start()

    def run(self, command, **options):
        process = self.stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, **options))
        self.stack.callback(process.kill)
        return process

    def start(self):
        command = [*self.console.command, "fix_gateway", "--bind", f"127.0.0.1:{self.port}"]
        self.process = self.run(command, **self.console.options)
        self.port = int(self.process.stdout.readline().rpartition(":")[2])

    def kill(self):
        self.process.kill()
        self.process.wait()

    def client_ids(self):
        return [row[0] for row in self.console.sql("SELECT client_id FROM trace_report ORDER BY number")]


@pytest.fixture
def gateway(tmp_path):
    with ExitStack() as stack:
        yield Gateway(opened(tmp_path)[0], stack)


class Line:
    """A plain client."""

    def __init__(self, gateway, comp_id, number=0, **header):
        self.socket = gateway.stack.enter_context(socket.create_connection(("127.0.0.1", gateway.port), PATIENCE))
        self.comp_id, self.number, self.unread, self.rest = comp_id, number, [], b""
        self.header = header
        self.sends(LOGON)

    def sends(self, *texts, **header):
        header = self.header | header
        numbered = enumerate(texts, self.number + 1)
        self.socket.sendall(b"".join(frame(addressed(text, self.comp_id, n, **header)) for n, text in numbered))
        self.number += len(texts)

    def __iter__(self):
        with suppress(ConnectionError):
            while self.unread or (data := self.socket.recv(2**16)):
                if not self.unread:
                    self.unread, self.rest = split(self.rest + data)
                while self.unread:
                    yield self.unread.pop(0)

    def until(self, tag, value):
        found = []
        for message in self:
            found.append(message)
            if message[tag] == value:
                return found
        raise AssertionError(f"The gateway hung up after {found[-1:]}")


class QuickFix:
    def __init__(self, gateway, comp_id):
        settings = {
            "ConnectionType": "initiator",
            "BeginString": "FIX.4.4",
            "SenderCompID": comp_id,
            "TargetCompID": "FNRA",
            "SocketConnectHost": "127.0.0.1",
            "SocketConnectPort": gateway.port,
            "HeartBtInt": 30,
            "ReconnectInterval": 1,
            "LogonTimeout": PATIENCE,
            # A weekly session whose turn is days away, so that no test meets it.
            **dict.fromkeys(("StartDay", "EndDay"), f"{datetime.now(UTC) + timedelta(days=3):%a}"),
            "StartTime": "00:00:01",
            "EndTime": "00:00:00",
            "FileStorePath": gateway.folder / "quickfix",
            "UseDataDictionary": "Y",
            "DataDictionary": DICTIONARY,
        }
        path = gateway.folder / f"{comp_id}.cfg"
        path.write_text(
            "[DEFAULT]\n" + "".join(f"{name}={value}\n" for name, value in settings.items()) + "[SESSION]\n"
        )
        command = [sys.executable, Path(__file__).with_name("initiator.py"), path, DICTIONARY]
        self.process = gateway.run(command, stdin=subprocess.PIPE, text=True, bufsize=1)
        self.lines, self.sent = queue.Queue(), threading.Semaphore(0)
        threading.Thread(target=self._listen, daemon=True).start()
        assert self.reads() == "logged on"

    def _listen(self):
        with suppress(ValueError):
            for line in map(str.strip, self.process.stdout):
                self.sent.release() if line == "sent" else self.lines.put(line)

    def reads(self):
        line = self.lines.get(timeout=PATIENCE)
        return Message(line.replace("|", "\x01").encode()) if line.startswith("8=") else line

    def sends(self, text):
        print(text, file=self.process.stdin)
        assert self.sent.acquire(timeout=PATIENCE)

    def asks(self, text):
        self.sends(text)
        return self.reads()


def test_the_dictionary_in_the_manual_is_the_one_that_the_fields_give(tmp_path):
    assert DICTIONARY.read_text() == dictionary() == Console(tmp_path).run("fix_dictionary").stdout


@pytest.mark.quickfix
def test_quickfix_reports_corrects_cancels_and_recovers_what_it_missed(gateway):
    oak, copy = QuickFix(gateway, "OAK"), QuickFix(gateway, "PINEDROP")
    full = side(2, "ABCD:1:NY", "MNOP:14", "0123:83", more="528=A|12=500|13=3|58=OURS"), PINE_BUYS
    first = oak.asks(report("22006=Y|5149=ODD LOT|22004=W|22007=13:00:00", full)).says("1011=CAEN|523=NY|22003=Z")
    second = oak.asks(correction(first)).says(f"1011=CACR|1126={first[1003]}")
    oak.asks(cancel(second)).says("1011=CACX")
    oak.asks(reversal()).says("1011=CAHX")
    oak.asks(report("48=NONE.XX|22=8", full)).says("35=AR|751=4028|22015=NY")
    oak.asks(report("487=9")).says("35=3|373=5")
    oak.asks("35=D|11=ORDER").says("35=j")
    assert [copy.reads().says("797=Y")[1011] for _ in range(4)] == ["CAAL", "CACR", "CACX", "CAHX"]
    QuickFix(gateway, "SPRUCE").asks(report("", (side(2, "SB01:7", "ABCD:1", more="528=P"), CUSTOMER_BUYS))).says(
        "128=OAK"
    )

    # What Oak reports while the gateway is dead, QuickFIX sends again when asked.
    gateway.kill()
    oak.sends(report("571=MEANWHILE", full))
    gateway.start()
    assert oak.reads() == "logged on"
    oak.reads().says("1011=CAEN|572=MEANWHILE|523=NY")

    # Oak dies and forgets its last message. While it is away, Pine alleges a trade to it.
    oak.process.kill()
    oak.process.wait()
    [numbers] = (gateway.folder / "quickfix").glob("*-OAK-*.seqnums")
    sent, received = map(int, re.findall(r"\d+", numbers.read_text()))
    numbers.write_text(f"{sent:010} : {received - 2:010}")
    pine = Line(gateway, "PINE")
    pine.sends(report("", (side(2, "EFGH:1", more="528=P"), side(1, "ABCD:17"))))
    pine.until(1011, "CAEN")
    oak = QuickFix(gateway, "OAK")
    oak.reads().says("572=MEANWHILE|43=Y|523=NY")
    oak.reads().says("1011=CAAL|448=EFGH")
    assert gateway.client_ids().count("MEANWHILE") == 1


def test_after_kill_9_nothing_is_lost_and_nothing_booked_twice(gateway):
    ids = [f"K{number}" for number in range(150)]
    reports, oak = [report(f"571={each}") for each in ids], Line(gateway, "OAK")
    oak.sends(*reports[:140])
    heard = oak.until(572, "K3")
    gateway.kill()
    heard += list(oak)
    assert {each[572] for each in heard[1:]} <= set(gateway.client_ids())

    gateway.start()
    oak = Line(gateway, "OAK", number=1 + len(reports))
    first_missing = int(oak.until(35, "2")[-1][7])
    assert first_missing == 2 + len(gateway.client_ids())
    # Even what the gateway has already, as a client that lost count would.
    oak.number = 1
    oak.sends(*reports, "35=4|123=Y|36=153", t43="Y", t122=stamp())
    oak.until(572, ids[-1])
    oak.sends("35=2|7=1|16=0", "35=1|112=DONE")
    again = [each for each in oak.until(112, "DONE") if each[35] == "AE"]
    assert [each[572] for each in again] == gateway.client_ids() == ids
    assert [each.body for each in again[: len(heard) - 1]] == [each.body for each in heard[1:]]

    pine = Line(gateway, "PINE")
    pine.sends("35=1|112=DONE")
    assert len({each[1003] for each in pine.until(112, "DONE") if each[1011] == "CAAL"}) == len(ids)
    gateway.process.terminate()
    assert (pine.until(35, "5")[-1][58], gateway.process.wait(PATIENCE)) == ("The gateway is stopping", 0)


def test_the_demo_starts_a_gateway_even_if_its_port_is_taken(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        wanted = f"127.0.0.1:{taken.getsockname()[1]}"
        with filled(tmp_path).serving("demo", "--fix-bind", wanted) as (printed, _):
            port = int(re.search(r"gateway is at 127\.0\.0\.1:(\d+)", printed)[1])
            with socket.create_connection(("127.0.0.1", port), PATIENCE) as client:
                client.sendall(frame(addressed(LOGON, "BRCH", 1, t50="BRCHU1")))
                assert b"\x0135=A\x01" in client.recv(200)
