"""`read_trades` and `reconcile`, as processes without a database."""

import csv
import os
import subprocess
import sys

import pytest

from tests.processes import ROOT
from tests.reconciliation.files import export, fed, feed, leg, register, registered, spread, zipped


@pytest.fixture
def run(tmp_path):
    def command(*arguments, **files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
        environment = os.environ | {"CONSOLE_DATA_DIR": str(tmp_path / "data"), "DATABASE_URL": "nonsense://"}
        words = [sys.executable, ROOT / "manage.py", *arguments]
        done = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert not (tmp_path / "data").exists()
        return done

    return command


def rows(done):
    return list(csv.DictReader(done.stdout.splitlines()))


def test_what_read_trades_prints_reconciles_with_its_file(run):
    option = leg(12, side=2, price="-0.125", PutCall=1, Strk="1.125")
    day = zipped(day_xml=feed(fed(1, account="=SUM(A1)"), spread(10, leg(11), option), "<Gossip/>"))
    done = run("read_trades", "day", day=day)
    assert (done.returncode, done.stderr) == (0, "Unknown kinds of message: Gossip (1).\n")
    assert done.stdout.splitlines()[::3] == [
        "trade_date,exchange,firm,trade_id,product,period,put_call,strike,side,quantity,price,account,order_id,"
        "kind,unique_id,business_date",
        "2016-05-11,CBT,330,12,C,201607,call,1.125,sell,5,-0.125,00123,O1,leg,,2016-05-11",
    ]
    assert rows(done)[0]["account"] == "'=SUM(A1)"
    again = run("reconcile", "printed", "day", printed=done.stdout.encode())
    assert (again.returncode, rows(again)) == (0, [])


def test_breaks_give_status_1_and_a_profile_mends_them(run):
    files = {"ours": export({"trade_id": 1, "product": "ZC", "quantity": 6}), "theirs": register(registered(1))}
    done = run("reconcile", "ours", "theirs", **files)
    [row] = rows(done)
    assert (done.returncode, row["break"], row["trade_id"], row["fields"]) == (1, "different", "1", "product quantity")
    done = run("reconcile", "ours", "theirs", "--our-profile", "map", "--by", "position", map=b'symbols = {ZC = "C"}')
    assert [(row["about"], row["our_quantity"], row["their_quantity"]) for row in rows(done)] == [("net", "6", "5")]


@pytest.mark.parametrize(("name", "cause"), [("absent", "No such file"), ("damaged", "line 2")])
def test_an_unreadable_file_gives_status_2_and_no_rows(run, name, cause):
    done = run("reconcile", "ours", name, ours=export({}), damaged=register(registered(1), "<Broken <"))
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
