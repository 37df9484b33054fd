"""What `queue_gateway` refuses to start with, and that it never quotes a password."""

import logging
import socket
import traceback
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import CommandError, call_command
from django.core.wsgi import get_wsgi_application
from django.db import OperationalError

from console.management.broker import broker_at
from console.queues import connection
from console.queues.address import BadAddress, BrokerAddress
from console.queues.connection import BrokerError
from console.queues.models import QueuePair
from console.queues.outages import Outages
from tests.postgres import free_port
from tests.processes import Console

SECRET = "hunter2"


@pytest.mark.parametrize(
    ("url", "parts", "shown"),
    [
        ("stomp://mq:61613", ("mq", 61613, False, "", ""), "stomp://mq:61613"),
        ("stomp+ssl://me:a%2Fb%25%C3%A9@[::1]:1/", ("::1", 1, True, "me", "a/b%é"), "stomp+ssl://[::1]:1"),
        (" STOMP://me:a@b:c@MQ:2\n", ("mq", 2, False, "me", "a@b:c"), "stomp://mq:2"),
    ],
)
def test_an_address_is_read_and_shown_without_its_password(url, parts, shown):
    address = BrokerAddress.parse(url)
    assert (address, str(address), "password" in repr(address)) == (BrokerAddress(*parts), shown, False)


@pytest.mark.parametrize(
    "form",
    [
        *("tcp://me:{}@mq:1", "me:{}@mq:1", "stomp://me:{}@mq", "stomp://me:{}", "stomp://me:{}@:1"),
        *("stomp://me:{}/x@mq:1", "stomp://me:12/{}@mq:1", "stomp://me:12#{}@mq:1", "stomp://me:[{}@mq:1"),
        *("stomp://me:{}%0Aack:auto@mq:1", "stomp://me:{}%FF@mq:1", "stomp://me:{}@a..b:1", "stomp://me:{}@mq:70000"),
    ],
)
def test_a_wrong_address_is_refused_without_being_quoted(form):
    with pytest.raises(BadAddress) as refused:
        BrokerAddress.parse(form.format(SECRET))
    assert SECRET not in "".join(traceback.format_exception(refused.value))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["CME", "010"], "Name the broker"),
        (["TRACE", "ABCD"], "TRACE takes no FIXML"),
        (["CME", "010", "959"], "CME has no member 959."),
        (["CME", "010", "--broker", f"amqp://me:{SECRET}@mq:1"], "must read stomp://"),
        (["CME", "010", "URL"], "has no member STOMP://…@127.0.0.1"),
        (["URL", "010"], "no house stomp://…@127.0.0.1"),
        (["CME", "010", "--borker", "URL"], "unrecognized arguments: --borker stomp://…@127.0.0.1"),
        (["CME", "010", f"tcp://me:{SECRET}@mq:61616"], "has no member TCP://…@MQ:61616"),
        (["CME", "010", "995", "--broker", "URL", "--after", "1"], "CME 995 ends at 0"),
    ],
)
def test_a_wrong_command_line_names_its_cause_and_changes_nothing(alder, monkeypatch, arguments, cause):
    monkeypatch.delenv("CONSOLE_BROKER_URL", raising=False)
    alder.transfers(to="560")
    url = f"stomp://me:{SECRET}@127.0.0.1:{free_port()}"
    with pytest.raises(CommandError) as refused:
        call_command("queue_gateway", *(url if each == "URL" else each for each in arguments))
    assert cause in str(refused.value)
    assert (SECRET in str(refused.value).lower(), QueuePair.objects.count()) == (False, 0)


@pytest.mark.parametrize("arguments", [["serve", "--broker", "{}"], ["--broker={}", "queue_gateway"]])
def test_an_address_in_the_wrong_place_is_not_quoted_with_its_password(tmp_path, arguments):
    complaint = Console(tmp_path).run(*(each.format(f"stomp://me:{SECRET}@mq:1") for each in arguments)).stderr
    assert ("stomp://…@mq:1" in complaint, SECRET in complaint) == (True, False)


def test_a_failed_connection_has_its_cause_and_logs_nothing_also_beside_a_web_server(capfd):
    get_wsgi_application()
    with pytest.raises(BrokerError, match="refused"):
        connection.Connection(BrokerAddress("127.0.0.1", free_port())).open()
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (f"ERROR\nmessage:{SECRET} is wrong\n\n{SECRET}\0", "… is wrong"),
        ("", "It did not answer the login within 0.2 seconds"),
    ],
)
def test_a_broker_that_quotes_the_password_or_says_nothing_is_reported(monkeypatch, answer, cause):
    def answer_once():
        with listener.accept()[0] as line:
            line.recv(1000)
            line.sendall(answer.encode())
            line.recv(1000)

    monkeypatch.setattr(connection, "CONNECT_SECONDS", 30 if answer else 0.2)
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor() as pool:
        pool.submit(answer_once)
        where = f"127.0.0.1:{listener.getsockname()[1]}"
        with pytest.raises(CommandError) as refused:
            broker_at(f"stomp://me:{SECRET}@{where}", must_answer=True)
    assert str(refused.value) == f"Cannot log in to the broker at stomp://{where}: {cause}"


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_broker_that_falls_silent_is_given_up_and_has_confirmed_nothing(monkeypatch):
    def only_log_in():
        with listener.accept()[0] as line:
            heard = line.recv(1000)
            line.sendall(b"CONNECTED\nversion:1.2\nheart-beat:100,100\n\n\0")
            return heard + b"".join(iter(lambda: line.recv(1000), b""))

    monkeypatch.setattr(connection, "HEARTBEAT_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor() as pool:
        heard, address = pool.submit(only_log_in), BrokerAddress(*listener.getsockname())
        with connection.Connection.opened(address) as opened, pytest.raises(BrokerError, match="was lost"):
            opened.send("OUT", [("text", {})])
    assert (b"SEND" in heard.result(), b"COMMIT" in heard.result()) == (True, False)


def test_an_outage_is_logged_as_the_first_meets_it_and_as_the_last_is_past_it(caplog):
    caplog.set_level(logging.INFO)
    outages = Outages(BrokerAddress("mq", 1))
    for _ in range(3):
        outages.met("alder", BrokerError("Refused"))
        outages.met("birch", BrokerError("Lost"))
        outages.met("birch", OperationalError("Away"))
        outages.passed("cedar")
    outages.passed("alder")
    assert caplog.messages == [
        "The broker at stomp://mq:1 is not available, and will be tried again: Refused",
        "The database is not available, and will be tried again: Away",
    ]
    outages.passed("birch")
    assert caplog.messages[2:] == ["The broker at stomp://mq:1 is back.", "The database is back."]
