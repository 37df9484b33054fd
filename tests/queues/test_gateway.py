"""The command against a real broker, set up as in the manual."""

import os
import selectors
import signal
import subprocess
import time
from contextlib import closing
from dataclasses import replace

import pytest

from console.fixml import limits
from console.queues.address import BrokerAddress
from console.queues.connection import Connection
from tests import postgres, xml
from tests.processes import ROOT, Console
from tests.queues import brokers
from tests.queues.brokers import HOME, PASSWORDS
from tests.starts import open_for_trading
from tests.storage.sites import PATIENCE, eventually

pytestmark = pytest.mark.broker


def stored_feed(console, code, house="CME"):
    member = f"SELECT id FROM reference_member WHERE house_id = '{house}' AND code = '{code}'"
    query = f"SELECT body FROM journal_entry WHERE member_id = ({member}) AND direction = 'out' ORDER BY number"
    return [body for (body,) in console.sql(query)]


def places(console):
    return [place for (place,) in console.sql("SELECT place FROM queues_queuepair ORDER BY member_id")]


def run_jms_client(program, broker, *arguments):
    """Runs it as Alder, and returns what it printed."""
    done = subprocess.run(
        ["java", "-cp", HOME / "lib/*", ROOT / program, f"tcp://127.0.0.1:{broker.jms_port}", "alder", *arguments],
        env=os.environ | {"PASSWORD": PASSWORDS["alder"], "LC_ALL": "C.UTF-8"},
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_transfer_is_answered_alleged_and_repeated_as_persistent_text(console, broker, gateway, firm):
    running = gateway(console, "CME", "10", "995").subscribed()
    assert running.line == f"The queue gateway is subscribed at stomp://127.0.0.1:{broker.port}, for CME 010, CME 995\n"
    alder, birch = firm("CME.010", "alder"), firm("CME.995", "birch")
    alder.sends(transfer := xml.transfer(RptID="A", order="Zürich €"), transfer)
    [answer, again], [allege] = alder.gets(2), birch.gets()
    root = '<?xml version="1.0" encoding="UTF-8"?>\n<FIXML v="5.0 SP2" xv="109" cv="CME.0001">'
    assert answer.text == again.text == f"{root}\n{stored_feed(console, '010')[0]}\n</FIXML>\n"
    assert ([allege.body], answer.message["RptSide/ClOrdID"]) == (stored_feed(console, "995"), "Zürich €")
    names = "persistent", "SeqNum", "Repeat", "content-length"
    assert [[each.headers.get(name) for name in names] for each in (answer, again)] == [
        ["true", "1", None, None],
        ["true", "1", "true", None],
    ]
    assert (running.stop(), running.log) == ((0, ""), "")
    assert console.sql("SELECT place, holder FROM queues_queuepair") == [(1, ""), (1, "")]


def test_a_jms_client_sends_a_transfer_and_reads_a_text_message(console, broker, gateway, tmp_path):
    gateway(console, "CME", "010").subscribed()
    declaration = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    (request := tmp_path / "request.xml").write_text(
        declaration + xml.tag("FIXML", xml.transfer(order="Zürich")), "utf-8"
    )
    printed = run_jms_client("docs/examples/SendRequest.java", broker, "CME.010", request)
    number, _, document = printed.partition("\n")
    assert (number, document.splitlines()[2:3]) == ("SeqNum 1", stored_feed(console, "010"))
    assert xml.messages_in(document)[0].pick("TrdRptStat", "RptSide/ClOrdID") == ("0", "Zürich")


def test_a_padded_correlation_id_and_any_character_get_through_from_jms(console, broker, gateway, tmp_path):
    good = xml.tag("FIXML", xml.transfer(order="𠮷野"))
    (requests := tmp_path / "requests").write_text(f"hello\n{good}\n", "utf-8")
    run_jms_client("tests/queues/SendPadded.java", broker, PASSWORDS["alder"], "CME.010.IN", requests)
    running = gateway(console, "CME", "010").subscribed()
    eventually(lambda: len(stored_feed(console, "010")) == 6)
    answers = xml.messages_in(xml.tag("FIXML", xml.tag("Batch", *stored_feed(console, "010"))))
    assert [each["BizRejRefID"] for each in answers[:3]] == ["ORDER-7"] * 3
    assert [each.pick("TrdRptStat", "RptSide/ClOrdID") for each in answers[3:]] == [("0", "𠮷野")] * 3
    assert running.log == ""


@pytest.mark.parametrize(
    ("does", "place"),
    [
        *(("reads", each) for each in ("/queue/CME.995.OUT", "/queue/CME.995.IN", "/queue/CME.010.IN")),
        *(("reads", each) for each in ("/queue/CME.010.OUT,CME.995.OUT", "/topic/ActiveMQ.Advisory.Connection")),
        *(("writes", each) for each in ("/queue/CME.995.IN", "/queue/CME.995.OUT", "/queue/CME.010.OUT")),
        ("writes", "/queue/CME.010.IN,CME.995.IN"),
    ],
)
def test_the_manuals_broker_gives_a_firm_only_its_own_two_queues(firm, does, place):
    alder = firm("CME.010", "alder", reads=False)
    if does == "reads":
        alder.line.subscribe(place, "theirs", receipt="asked")
    else:
        alder.line.send(place, "text", receipt="asked")
    assert "alder is not authorized" in alder.errors.get(timeout=20)


@pytest.mark.parametrize("pattern", ["CME.*.OUT", "CME.*.*", "CME.>", ">"])
@pytest.mark.parametrize("is_early", [True, False])
def test_nor_does_it_give_another_firms_messages_to_a_wildcard(firm, pattern, is_early):
    house, alder = firm("CME.995", reads=False), firm("CME.010", "alder", reads=False)
    steps = [
        lambda: alder.line.subscribe(f"/queue/{pattern}", "all", receipt="asked"),
        lambda: [house.line.send(f"/queue/CME.995.{way}", "Birch's") for way in ("IN", "OUT")],
    ]
    for step in steps if is_early else steps[::-1]:
        step()
        time.sleep(0.3)
    assert (firm("CME.995", "birch").gets()[0].text, alder.arrivals.qsize()) == ("Birch's", 0)


def test_bad_messages_get_their_rejects_and_block_nothing(console, gateway, firm):
    alder, good = firm("CME.010", "alder"), xml.tag("FIXML", xml.transfer())
    too_long = " " * (limits.MAX_BYTES + 1)
    # All wait before the gateway starts, and are more than it holds at once.
    for document in too_long, too_long.encode("utf-16")[: limits.MAX_BYTES + 2], "hello", "", b"\0\1\xff":
        alder.posts(document)
    alder.posts(good.encode("utf-16"), good)
    running = gateway(console, "CME", "010").subscribed()
    answers = [each.message for each in alder.gets(7)]
    assert [each.kind for each in answers] == ["BizMsgRej"] * 5 + ["TrdCaptRptAck"] * 2
    assert [each.refusal for each in answers[:2] + answers[5:]] == [limits.TOO_MANY_BYTES] * 2 + [None] * 2
    assert running.log == ""


def test_a_flood_holds_up_neither_another_member_nor_another_process(console, gateway, firm):
    alder, birch = firm("CME.010", reads=False), firm("CME.995")
    gateway(console, "CME", "010", "995").subscribed()
    for _ in range(4):
        alder.posts(xml.tag("FIXML", xml.tag("Batch", *[xml.transfer(to="560")] * 15_000)))
    eventually(lambda: console.sql("SELECT 1 FROM clearing_trade LIMIT 1"))
    birch.sends(xml.transfer(to="800", account="BIRCH-1"))
    assert birch.gets()[0].message.refusal is None
    console.sql("UPDATE reference_firm SET name = name")
    assert console.sql("SELECT count(*) FROM clearing_trade") < [(15_000,)]


def test_a_firm_that_never_reads_fills_only_its_own_queue(console, gateway, tmp_path):
    # The store's index alone takes 2 MB, and the broker would free what has been read only every half minute.
    changes = {'"1gb"': '"4mb"', '"8mb"': '"256kb" cleanupInterval="500" checkpointInterval="500"'}
    with brokers.running(tmp_path, changes) as small:
        running = gateway(console, "CME", "010", "995", url=small.url).subscribed()
        with closing(brokers.Client(small, "CME.010", "alder")) as alder:
            alder.posts(xml.tag("FIXML", xml.tag("Batch", *[xml.transfer()] * 3_000)))
            assert alder.gets(3_000)[-1].number == 3_000
            running.logs("The queue CME.995.OUT is not available")
            alder.sends(xml.transfer())
            assert alder.gets()[0].number == 3_001
        assert 0 < min(places(console)) < 3_000
        with closing(brokers.Client(small, "CME.995", "birch")) as birch:
            assert [each.number for each in birch.gets(3_001)] == list(range(1, 3_002))
        assert running.stop() == (0, "")


def test_it_starts_after_a_number_once_and_follows_the_operator(console, gateway, firm):
    alder, first = firm("CME.010"), gateway(console, "CME", "010").subscribed()
    alder.sends(*[xml.transfer()] * 3)
    assert [each.number for each in alder.gets(3)] == [1, 2, 3]
    first.stop()
    birch, running = firm("CME.995"), gateway(console, "CME", "010", "995", "--after", "1", "--strict").subscribed()
    assert [each.number for each in birch.gets(2)] == [2, 3]
    eventually(lambda: places(console) == [3, 3])

    console.sql("UPDATE queues_queuepair SET is_stopped = true")
    running.logs("CME 010 is not served here. The operator has stopped its queues.")
    alder.sends(xml.transfer(Colour="red"))
    time.sleep(1)
    assert (len(stored_feed(console, "010")), alder.arrivals.qsize()) == (3, 0)
    console.sql("UPDATE queues_queuepair SET is_stopped = false, place = 2")
    again, refused = alder.gets(2)
    assert (again.number, "Lint is strict" in refused.message.refusal) == (3, True)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL, signal.SIGSTOP], ids=lambda each: each.name)
def test_a_second_gateway_stands_by_until_the_first_has_gone(console, gateway, firm, ending):
    alder, first = firm("CME.010"), gateway(console, "CME", "010").subscribed()
    [held] = console.sql("SELECT holder FROM queues_queuepair")
    second = gateway(console, "CME", "010")
    second.logs("CME 010 is not served here. Another gateway has its lease.")
    alder.sends(xml.transfer(order="0"))
    assert (alder.gets()[0].number, console.sql("SELECT holder FROM queues_queuepair")) == (1, [held])
    eventually(lambda: places(console) == [1])
    # Just after a renewal, so that a frozen process does not hold SQLite's lock.
    renewed = console.sql("SELECT held_until FROM queues_queuepair")
    eventually(lambda: console.sql("SELECT held_until FROM queues_queuepair") != renewed)
    first.process.send_signal(ending)
    second.subscribed()
    alder.sends(*(xml.transfer(order=n) for n in range(1, 6)))
    if ending == signal.SIGSTOP:
        # The broker has sent these to the frozen one, which wakes up and must not book them.
        first.process.send_signal(signal.SIGCONT)
        first.logs("Another gateway has its lease.")
    assert [each.message["RptSide/ClOrdID"] for each in alder.gets(5)] == list("12345")
    assert console.sql("SELECT count(*) FROM clearing_trade") == [(6,)]


def assert_logged_once(log, what):
    lines = [line.partition("console.queues.outages ")[2] for line in log.splitlines()]
    assert [line.partition(", and will")[0] for line in lines] == [f"{what} is not available", f"{what} is back."], log


def test_it_waits_for_a_broker_at_its_start_and_outlives_its_restart_under_tls(console, broker, gateway, firm):
    url = broker.url.replace("stomp:", "stomp+ssl:").replace(f":{broker.port}", f":{broker.tls_port}")
    early = gateway(console, "CME", "010", "995", url=url, SSL_CERT_FILE=str(broker.certificate)).subscribed()
    broker.kill()
    try:
        late = gateway(console, "CME", "560", "800")
        late.logs("is not available")
        assert "is not available" in early.log
    finally:
        broker.start()
    late.subscribed()
    alder, cedar = firm("CME.010"), firm("CME.560")
    alder.sends(*[xml.transfer(to="560")] * 500)
    assert [[each.number for each in client.gets(500)] for client in (alder, cedar)] == [list(range(1, 501))] * 2
    for each, where in (early, f"+ssl://127.0.0.1:{broker.tls_port}"), (late, f"://127.0.0.1:{broker.port}"):
        each.logs("is back")
        assert_logged_once(each.log, f"The broker at stomp{where}")
        assert ("s3cr" in each.log, each.stop()) == (False, (0, ""))


@pytest.mark.parametrize(
    ("address", "trusts", "cause"),
    [
        ("stomp://console:s3cret@127.0.0.1:{port}", True, "or password is invalid"),
        ("stomp+ssl://console:s3cret@127.0.0.1:{tls_port}", False, "certificate verify failed"),
        ("stomp+ssl://console:s3cret@localhost:{tls_port}", True, "Hostname mismatch"),
    ],
)
def test_a_wrong_password_or_certificate_stops_it(console, broker, gateway, address, trusts, cause):
    trust = {"SSL_CERT_FILE": str(broker.certificate)} if trusts else {}
    refused = gateway(console, "CME", "010", "--broker", address.format(**vars(broker)), **trust)
    assert refused.process.wait(PATIENCE) == 1
    [line] = refused.log.splitlines()
    assert (cause in line, "s3cret" in line) == (True, False)


def test_a_queue_that_the_broker_refuses_keeps_its_place(console, broker, gateway, firm):
    """Alder's own login may not read its requests, or write its feed."""
    alder, first = firm("CME.010"), gateway(console, "CME", "010").subscribed()
    alder.sends(xml.transfer())
    alder.gets()
    first.stop()
    console.sql("UPDATE queues_queuepair SET place = 0")
    running = gateway(console, "CME", "010", url=f"stomp://alder:{PASSWORDS['alder']}@127.0.0.1:{broker.port}")
    for way in "IN", "OUT":
        running.logs(f"The queue CME.010.{way} is not available, and will be tried again: User alder is not authorized")
    assert (running.stop(), places(console), len(running.log.splitlines())) == ((0, ""), [0], 2)


@pytest.mark.only("postgresql")
def test_it_outlives_a_crash_of_the_database(gateway, firm, tmp_path):
    with postgres.running() as server:
        console = Console(tmp_path / "data", url=server.url)
        console.does("migrate")
        open_for_trading(console)
        alder, running = firm("CME.010"), gateway(console, "CME", "010", "995").subscribed()
        alder.sends(*(xml.transfer(order=n) for n in range(2_000)))
        arrived = alder.gets()
        server.crash()
        running.logs("The database is not available")
        server.start()
        while arrived[-1].number < 2_000:
            arrived += alder.gets()
        assert [*dict.fromkeys(each.message["RptSide/ClOrdID"] for each in arrived)] == [*map(str, range(2_000))]
        assert console.sql("SELECT count(*) FROM clearing_trade") == [(2_000,)]
        running.logs("is back")
        assert_logged_once(running.log, "The database")


@pytest.mark.only("sqlite")
def test_while_the_database_fails_a_request_waits(console, gateway, firm):
    alder, running = firm("CME.010"), gateway(console, "CME", "010", "995").subscribed()
    # SQLite raises for a missing table what it does for a full disk.
    console.sql("ALTER TABLE queues_delivery RENAME TO away")
    alder.sends(xml.transfer())
    running.logs("The database is not available")
    time.sleep(2.5)
    assert (stored_feed(console, "010"), alder.arrivals.qsize()) == ([], 0)
    console.sql("ALTER TABLE away RENAME TO queues_delivery")
    assert alder.gets()[0].message.pick("Hdr/SeqNum", "TrdRptStat") == ("1", "0")
    running.logs("is back")
    assert_logged_once(running.log, "The database")


def test_tls_works_with_the_selector_that_windows_has(broker, firm, monkeypatch):
    monkeypatch.setattr(selectors, "DefaultSelector", selectors.SelectSelector)
    monkeypatch.setenv("SSL_CERT_FILE", str(broker.certificate))
    address = replace(BrokerAddress.parse(broker.url), port=broker.tls_port, is_tls=True)
    with Connection.opened(address) as connection:
        connection.send("CME.010.OUT", [(f"Text {number}", {}) for number in range(300)])
    assert [each.text for each in firm("CME.010").gets(300)] == [f"Text {number}" for number in range(300)]
