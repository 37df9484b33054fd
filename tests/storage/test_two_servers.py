"""Two `serve` processes on one database. On PostgreSQL each has its own data folder, as on two machines."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import psycopg
import pytest

from console.storage.choice import MAX_CONNECTIONS
from tests import xml
from tests.processes import Console
from tests.starts import opened
from tests.storage.sites import Program, Visitor, add_clerk, eventually

ROUNDS = 10


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    console, keys = opened(tmp_path_factory.mktemp("one"))
    other = Console(tmp_path_factory.mktemp("other"), url=console.url) if console.url else console
    with console.serving("serve") as (_, one), other.serving("serve") as (_, two):
        programs = {code: (Program(key, one), Program(key, two)) for code, key in keys.items()}
        yield SimpleNamespace(console=console, urls=(one, two), programs=programs)
    assert "hold" in console.does("verify")


def race(*tries):
    """Returns the place of the one that won, and what the other was told."""
    start = threading.Barrier(len(tries))

    def refusal(program, message):
        start.wait()
        return program.sends(message)[0].refusal

    with ThreadPoolExecutor() as pool:
        refusals = list(pool.map(refusal, *zip(*tries, strict=True)))
    [why] = filter(None, refusals)
    return refusals.index(None), why


def alleged(site):
    """A new transfer's ID at Alder, and at Birch."""
    return site.programs["010"][0].does(xml.transfer())["TrdID"], site.programs["995"][1].feed()[-1]["TrdID"]


def claim(trade_id, account):
    return xml.trade_report("22", TrdID=trade_id, account=account, RptID=f"{trade_id}-{account}")


def posted(site, trade_id):
    sides = f"SELECT id FROM clearing_side WHERE number = {trade_id}"
    return site.console.sql(f"SELECT account, quantity FROM clearing_posting WHERE side_id IN ({sides})")


def test_a_claim_against_a_cancel(site):
    (alder, _), (_, birch) = site.programs["010"], site.programs["995"]
    for _ in range(ROUNDS):
        ours, theirs = alleged(site)
        winner, why = race((birch, claim(theirs, "B")), (alder, xml.trade_report("10", TrdID=ours)))
        assert ["matched", "cancelled"][winner] in why
        assert posted(site, theirs) == [[("B", 46)], []][winner]


def test_two_claims(site):
    one, other = site.programs["995"]
    for _ in range(ROUNDS):
        _, theirs = alleged(site)
        winner, why = race((one, claim(theirs, "A")), (other, claim(theirs, "B")))
        assert "matched" in why
        assert posted(site, theirs) == [("AB"[winner], 46)]


def test_two_allocations_of_the_last_lots(site):
    (platform, _), (one, other) = site.programs["TPTY"], site.programs["560"]
    for turn in range(ROUNDS):
        platform.does(xml.execution(ExecID=turn, at=2058 + turn, lots=10))
        group = one.sends(xml.trade_report("00", TrdID=one.feed()[-1]["TrdID"], side={"AllocInd": 1}))[-1]["GrpID"]
        to_alder, to_birch = (xml.instruction("allocate", xml.share(to, 10), GrpID=group) for to in ("010", "995"))
        _, why = race((one, to_alder), (other, to_birch))
        assert "The group has no lots left" in why
        assert site.console.sql(f"SELECT allocated FROM clearing_group WHERE number = {group}") == [(10,)]


def test_more_feeds_than_connections_wait_on_one_for_what_the_other_writes(site):
    (alder, _), (_, birch) = site.programs["010"], site.programs["995"]
    seen, waiters = len(birch.feed()), 3 * MAX_CONNECTIONS
    with ThreadPoolExecutor(waiters) as pool:
        waits = [pool.submit(birch.page, seen, wait=30) for _ in range(waiters)]
        # It outwaits the pool's patience, and so is refused if each waiter keeps a connection.
        assert birch.page(seen, wait=6) == []
        sent = alder.does(xml.transfer())
    assert [[each["MtchID"] for each in wait.result()] for wait in waits] == [[sent["MtchID"]]] * waiters


# A server whose feeds neither look for news nor stop waiting before their client gives up.
DEAF = """
import os, django
os.environ["DJANGO_SETTINGS_MODULE"] = "console.settings"
django.setup()
from console import cli
from console.api import views
from console.journal import feeds
feeds._LOOK_EVERY_SECONDS = views.MAX_WAIT_SECONDS = 1000
cli.main()
"""


@pytest.mark.only("postgresql")
def test_a_waiting_feed_is_woken_by_the_other_server_and_not_by_looking(site, tmp_path):
    (alder, _), (birch, _) = site.programs["010"], site.programs["995"]
    deaf, seen = Console(tmp_path, (sys.executable, "-c", DEAF), url=site.console.url), len(birch.feed())
    with deaf.serving("serve") as (_, url), ThreadPoolExecutor() as pool:
        waiting = pool.submit(Program(birch.key, url).page, seen, wait=1000)
        assert Program(birch.key, url).page(seen, wait=2) == []
        sent = alder.does(xml.transfer())
        assert [each["MtchID"] for each in waiting.result()] == [sent["MtchID"]]


def test_a_login_at_one_is_good_at_the_other(site):
    add_clerk(site.console, "birch-clerk", "995")
    (one, other), clerk, (_, theirs) = site.urls, Visitor(), alleged(site)
    page = clerk.logs_in(one, "birch-clerk")
    clerk.posts(f"{other}/trades/CME/{theirs}/claim/", page, account="B", version=1)
    assert posted(site, theirs) == [("B", 46)]


@contextmanager
def holding_cme(console):
    """Yields a count of the connections that wait for it."""
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
    with psycopg.connect(console.url) as database:
        database.execute("SELECT FROM reference_house WHERE code = 'CME' FOR NO KEY UPDATE")
        yield lambda: console.sql(waiting)[0][0]


@pytest.mark.only("postgresql")
def test_a_queue_at_one_house_holds_up_no_other(site):
    (alder, _), (engine, _), writers = site.programs["010"], site.programs["ENGINE"], 2 * MAX_CONNECTIONS
    with ThreadPoolExecutor(writers) as pool, holding_cme(site.console) as waiting:
        queued = [pool.submit(alder.does, xml.transfer()) for _ in range(writers)]
        eventually(waiting)
        engine.does(xml.execution(xml.future("SB", "201607", "IFUS"), at="16.77", buyer="092", seller="090"))
        assert (waiting(), [each for each in queued if each.done()]) == (1, [])
    assert len({each.result()["TrdID"] for each in queued}) == writers


@pytest.mark.only("postgresql")
def test_two_schedulers_close_a_day_once(tmp_path):
    console, _ = opened(tmp_path)
    console.does("business_date", "CME", "--time", "20:00")
    console.sql("UPDATE reference_house SET closes_by_itself = true WHERE code = 'CME'")
    with ExitStack() as servers:
        with holding_cme(console) as waiting:
            urls = [servers.enter_context(console.serving("serve"))[1] for _ in range(2)]
            eventually(lambda: waiting() == 2)
        assert [Visitor().asks(f"{url}/healthz")[0] for url in urls] == [200, 200]
    assert console.does("business_date", "CME").startswith("CME 2016-05-12")
