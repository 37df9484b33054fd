"""The database goes away or refuses writes, under a server that keeps running."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

import pytest
from psycopg.conninfo import conninfo_to_dict

from console.storage import choice, notices
from tests import postgres, xml
from tests.processes import SERVER, Console, on_server
from tests.starts import open_for_trading, opened
from tests.storage.sites import PATIENCE, Load, Program, Visitor, add_clerk, eventually
from tests.storage.test_fairness import another_writes


@contextmanager
def disk_full(console, process, url):
    import resource  # Which Windows lacks.

    usual = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
    yield
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, usual)


@contextmanager
def read_only(console, process, url):
    """As after a failover. The connections that are opened meanwhile stay read-only for good."""
    name = conninfo_to_dict(console.url)["dbname"]
    on_server(SERVER, f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    on_server(SERVER, f"SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = '{name}'")
    eventually(lambda: Visitor().asks(f"{url}/healthz")[0] == 200)
    yield
    on_server(SERVER, f"ALTER DATABASE {name} RESET default_transaction_read_only")


def assert_unavailable(answer):
    status, [refusal] = answer
    assert (status, refusal.kind, refusal["BizRejRsn"]) == (503, "BizMsgRej", "4")
    assert "The database is not available. Send the request again" in refusal["Txt"]


@pytest.mark.parametrize(
    "refusing",
    [
        pytest.param(disk_full, marks=pytest.mark.only("sqlite", "linux")),
        pytest.param(read_only, marks=pytest.mark.only("postgresql")),
    ],
)
def test_while_writes_are_refused_nothing_is_half_done(tmp_path, refusing):
    console, keys = opened(tmp_path)
    add_clerk(console, "birch-clerk", "995")
    with console.started("serve") as (process, _, url):
        alder, clerk, transfer = Program(keys["010"], url), Visitor(), xml.transfer(RptID="AGAIN")
        alder.does(xml.transfer())
        claim = f"{url}/trades/CME/{Program(keys['995'], url).feed()[0]['TrdID']}/claim/"
        queue, before = clerk.logs_in(url, "birch-clerk"), console.contents()
        with refusing(console, process, url):
            assert_unavailable(alder.tries(transfer))
            status, page = clerk.posts(claim, queue, account="B", version=1)
            assert (status, "The database is not available" in page, "Look at your trades" in page) == (503, True, True)
            assert console.contents() == before
        eventually(lambda: alder.tries(transfer)[0] == 200)
        eventually(lambda: clerk.posts(claim, queue, account="B", version=1)[0] == 200)
        assert [each["MtchStat"] for each in alder.feed()] == ["1", "1", "0"]
    assert "hold" in console.does("verify")


@pytest.fixture
def own_server():
    with postgres.running() as server:
        yield server


def opened_on(server, folder):
    console = Console(folder, server=server.url)
    console.does("migrate")
    return console, open_for_trading(console)


@pytest.mark.only("postgresql")
def test_the_database_crashes_under_load_and_comes_back(tmp_path, own_server):
    console, keys = opened_on(own_server, tmp_path)
    add_clerk(console, "birch-clerk", "995")
    load, clerk = Load(keys), Visitor()
    with console.serving("serve") as (_, url):
        load.aim_at(url)
        clerk.logs_in(url, "birch-clerk")
        with load.running(), ThreadPoolExecutor() as pool:
            load.gets_on(20)
            own_server.crash()
            api, health, screen, command = (
                pool.submit(load.birch.asks),
                pool.submit(Visitor().asks, f"{url}/healthz"),
                pool.submit(clerk.asks, f"{url}/trades/"),
                pool.submit(console.run, "verify"),
            )
            wait([api, health, screen, command])
            own_server.start()
            load.gets_on(20)
        assert_unavailable(api.result())
        assert health.result() == (503, "The database does not answer.\n")
        assert (screen.result()[0], "The database is not available" in screen.result()[1]) == (503, True)
        assert ("is not available" in command.result().stderr, "Traceback" in command.result().stderr) == (True, False)
        assert [clerk.asks(f"{url}/{path}")[0] for path in ("healthz", "trades/")] == [200, 200]
        load.assert_each_is_there_once()
    assert "hold" in console.does("verify")


@pytest.mark.only("postgresql")
def test_news_from_another_process_wakes_its_member_alone_also_after_a_restart(tmp_path, own_server, db):
    """This process listens as a server does, since a feed would also find its news by looking."""
    console, keys = opened_on(own_server, tmp_path)
    members, stop = dict(console.sql("SELECT code, id FROM reference_member")), threading.Event()
    with console.serving("serve") as (_, url), ThreadPoolExecutor() as pool:
        alder, connected = Program(keys["010"], url), notices.next_for(0)
        pool.submit(notices.keep_listening, conninfo_to_dict(console.url), stop)
        try:
            for _ in range(2):
                assert connected.wait(PATIENCE)
                birch, cedar, connected = map(notices.next_for, (members["995"], members["560"], 0))
                eventually(lambda: alder.tries(xml.transfer())[0] == 200)
                assert (birch.wait(PATIENCE), cedar.is_set()) == (True, False)
                own_server.crash()
                own_server.start()
        finally:
            stop.set()


def test_a_writer_does_not_queue_for_ever(alder, monkeypatch):
    monkeypatch.setattr(choice, "LOCK_SECONDS", 0.01)
    with another_writes():
        answer = alder.post(xml.tag("FIXML", xml.transfer()))
    assert_unavailable((answer.status_code, xml.messages_in(answer.content)))
    alder.transfers()
