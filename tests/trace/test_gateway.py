"""The gateway on real sockets. The test turns it round by round, so nothing here races."""

import socket
import time
from contextlib import contextmanager, suppress
from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.utils import timezone

from console.engine.end_of_day import end_day
from console.fix.connection import Limits
from console.fix.gateway import Gateway
from console.fix.models import FixSession, Outbound, Sequence
from console.fix.store import Store
from console.reference.models import House
from console.trace import handler
from console.trace.models import Report
from tests.trace.conftest import LOGON, today
from tests.trace.wire import addressed, frame, report, split

PING = "35=1|112=HELLO"


class Client:
    def __init__(self, gateway, port, comp_id="OAK", number=0):
        self.gateway, self.comp_id, self.number = gateway, comp_id, number
        self.socket, self.unread, self.rest, self.is_cut = socket.socket(), [], b"", False
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        self.socket.connect(("127.0.0.1", port))
        self.socket.setblocking(False)

    def writes(self, data):
        with suppress(ConnectionError):
            while data:
                with suppress(BlockingIOError):
                    data = data[self.socket.send(data) :]
                self.gateway.poll(0)
        return self

    def sends(self, text):
        self.number += 1
        return self.writes(frame(addressed(text, self.comp_id, self.number)))

    def reads(self):
        """The next message, or None once the gateway has hung up."""
        deadline = time.monotonic() + 60
        while not (self.unread or self.is_cut):
            assert time.monotonic() < deadline
            self.gateway.poll(0.001)
            try:
                data = self.socket.recv(2**16)
            except BlockingIOError:
                continue
            except ConnectionError:
                data = b""
            self.is_cut, (self.unread, self.rest) = not data, split(self.rest + data)
        return self.unread.pop(0) if self.unread else None

    def logs_on(self):
        self.sends(LOGON).reads().says("35=A")
        return self

    def is_served(self):
        return self.sends(PING).reads()[112] == "HELLO"


@pytest.fixture
def open_gateway(db):
    """Each call starts a gateway, and gives a function that connects to it."""
    gateways, clients = [], []

    def opened(**limits):
        listener = socket.create_server(("127.0.0.1", 0))
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        gateways.append(gateway := Gateway(listener, handler.receive, Limits(**{"seconds_to_log_on": 120, **limits})))

        def connect(*who):
            clients.append(Client(gateway, listener.getsockname()[1], *who))
            return clients[-1]

        return connect

    yield opened
    for each in [*gateways, *(client.socket for client in clients)]:
        each.close()


@pytest.fixture
def connect(open_gateway):
    return open_gateway()


def test_an_allege_reaches_a_client_that_says_nothing(connect):
    oak, pine = connect().logs_on(), connect("PINE").logs_on()
    oak.sends(report()).reads().says("1011=CAEN")
    pine.reads().says("1011=CAAL|34=2")


def test_an_unknown_comp_id_or_address_is_cut_off_without_a_word(connect):
    FixSession.objects.filter(comp_id="OAK").update(allowed_addresses="192.0.2.0/24 ::1")
    assert [connect(name).sends(LOGON).reads() for name in ("NOBODY", "OAK")] == [None, None]


def test_a_session_has_one_connection_and_is_free_once_that_hangs_up(connect):
    first = connect().logs_on()
    assert connect("OAK", 1).sends(LOGON).reads() is None
    assert first.is_served()
    first.socket.close()
    connect("OAK", 2).sends(LOGON).reads().says("35=A|34=3")


def test_another_gateway_takes_a_session_over_only_when_the_first_stops_vouching(open_gateway, monkeypatch):
    first, backup = open_gateway()().logs_on(), open_gateway()
    Sequence.objects.update(held_until=timezone.now() + timedelta(hours=1))
    monkeypatch.setattr("console.fix.connection.LEASE", timedelta())
    assert backup("OAK", 1).sends(LOGON).reads() is None
    Sequence.objects.update(held_until=timezone.now())
    backup("OAK", 1).logs_on()
    assert (first.sends(report()).reads(), Report.objects.count()) == (None, 0)


def test_a_client_that_never_logs_on_is_cut_off(open_gateway):
    assert open_gateway(seconds_to_log_on=0.05)().reads() is None


def test_a_crowd_that_does_not_log_on_keeps_nobody_out(open_gateway):
    connect = open_gateway(connections_not_logged_on=3)
    oak, crowd = connect().logs_on(), [connect() for _ in range(5)]
    assert (connect("PINE").logs_on().is_served(), oak.is_served(), crowd[0].reads()) == (True, True, None)


def test_an_endless_message_is_cut_off_and_the_others_go_on(connect):
    oak, pine = connect().logs_on(), connect("PINE").logs_on()
    assert oak.writes(b"8=FIX.4.4\x019=70\x0135=AE\x0158=" + b"x" * 200_000).reads() is None
    assert pine.is_served()


@pytest.mark.parametrize("limit", [{"unread_messages": 20}, {"seconds_without_reading": 0}])
def test_a_client_that_never_reads_is_cut_off_and_the_others_go_on(open_gateway, limit):
    connect = open_gateway(**limit)
    oak, pine = connect().logs_on(), connect("PINE").logs_on()
    for _ in range(150):
        oak.sends(f"35=1|112={'x' * 2000}")
    assert pine.is_served()
    assert Sequence.objects.get(session__comp_id="OAK").holder == ""


def test_a_commit_that_fails_sends_nothing_and_the_resend_books_once(connect, monkeypatch):
    def failing(store):
        raise OperationalError("The disk is full.")

    oak, text = connect().logs_on(), report()
    with monkeypatch.context() as patched:
        patched.setattr(Store, "save", failing)
        assert oak.sends(text).reads() is None
    assert (Report.objects.count(), Outbound.objects.count()) == (0, 0)
    oak = connect("OAK", 2).logs_on()
    oak.reads().says("35=2|7=2")
    oak.number = 1
    oak.sends(text).reads().says("1011=CAEN")


@contextmanager
def database_away():
    def failing(*_):
        raise OperationalError("The server closed the connection.")

    with connection.execute_wrapper(failing):
        yield


def answer_without_database(client):
    client.number += 1
    client.socket.sendall(frame(addressed(LOGON, client.comp_id, client.number)))
    with database_away():
        for _ in range(3):
            with suppress(OperationalError):
                client.gateway.poll(0.01)
    return client.reads()


@pytest.mark.parametrize("with_others", [False, True])
def test_a_logon_without_the_database_gets_a_logout_whose_number_counts(connect, with_others):
    (connect("PINE").logs_on() if with_others else connect("PINE")).gateway.poll(0)
    assert answer_without_database(connect("NOBODY")) is None
    assert "not available" in answer_without_database(connect()).says("35=5|34=1|56=OAK")[58]
    oak = connect("OAK", 1)
    oak.sends(LOGON).reads().says("35=A|34=2")
    oak.reads().says("35=2|7=1")


def test_a_logon_from_a_wrong_address_hears_nothing_without_the_database_either(connect):
    FixSession.objects.filter(comp_id="OAK").update(allowed_addresses="192.0.2.1")
    (oak := connect()).gateway.poll(0)
    assert answer_without_database(oak) is None


def test_the_end_of_a_calendar_day_logs_out_and_the_numbers_start_again(connect):
    oak = connect().logs_on()
    oak.sends(report()).reads()
    House.objects.update(closes_by_itself=True)
    end_day("TRACE", today())
    assert "business day has ended" in oak.reads().says("35=5|34=3")[58]
    assert oak.sends("35=5").reads() is None
    connect().sends(LOGON).reads().says("35=A|34=1")
    assert not Outbound.objects.exists()


def test_a_day_ended_by_hand_leaves_the_connection_up(connect):
    oak = connect().logs_on()
    end_day("TRACE", today())
    oak.sends(report()).reads().says("22011=20160512|1015=1|34=2")


def test_what_the_operator_takes_away_ends_the_connection(connect):
    oak, quince = connect().logs_on(), connect("QUINCE").logs_on()
    FixSession.objects.filter(comp_id="OAK").update(allowed_addresses="192.0.2.1")
    FixSession.objects.filter(comp_id="QUINCE").delete()
    assert (oak.sends(report()).reads()[35], quince.sends(PING).reads(), Report.objects.count()) == ("5", None, 0)
