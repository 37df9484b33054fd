import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from copy import copy

from tests import xml
from tests.starts import opened
from tests.storage.sites import Program

SHEET = "Order,To firm,Account,Quantity,Method\nO1,995,A,12,best fit\nO1,010,B,8,best fit\n"
TABLES = "clearing_side", "clearing_group", "clearing_allocation", "journal_entry", "orders_orderinstruction"


def test_killed_during_a_release_it_is_undone_with_its_fill_and_after_the_commit_it_is_whole(tmp_path):
    console, keys = opened(tmp_path)

    @contextmanager
    def killed_after(function):
        """Once the block has ended, the order's last fill is sent."""
        pausing = copy(console)
        pausing.command = sys.executable, "-m", "tests.orders.pausing", function
        with ThreadPoolExecutor() as pool, pausing.started("serve") as (process, _, url):
            yield url
            answer = pool.submit(Program(keys["TPTY"], url).does, xml.execution(ExecID="LAST", at="2059"))
            assert process.stdout.readline() == "Paused\n"
            process.kill()
            assert isinstance(answer.exception(), OSError)

    def stored():
        return [console.sql(f"SELECT * FROM {table} ORDER BY 1") for table in TABLES]

    # The first of its two prices has been allocated.
    with killed_after("console.clearing.giveups.groups.offer") as url:
        platform = Program(keys["TPTY"], url)
        platform.does(xml.execution())
        headers = {"Authorization": f"Bearer {keys['560']}", "Content-Type": "text/csv"}
        assert platform.visitor.asks(f"{url}/api/v1/instructions", SHEET, **headers)[0] == 200
        before = stored()
    assert stored() == before
    # Every row has been written, and nothing is committed.
    with killed_after("console.engine.unit_of_work.UnitOfWork.close"):
        pass
    assert stored() == before
    with killed_after("console.engine.pipeline.take_turn"):
        pass
    given = console.sql("SELECT proposed_account, SUM(quantity) FROM clearing_allocation GROUP BY 1 ORDER BY 1")
    assert (given, console.sql("SELECT state FROM orders_orderinstruction")) == ([("A", 12), ("B", 8)], [("released",)])
    assert "hold" in console.does("verify")
