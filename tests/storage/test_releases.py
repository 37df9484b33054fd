"""Databases that earlier releases made: each is a demo. On PostgreSQL they are moved there too."""

import lzma
import re

import pytest

from tests import xml
from tests.processes import SERVER, Console
from tests.storage.keep_release import FOLDER
from tests.storage.sites import Program, Visitor, add_clerk

RELEASES = sorted(FOLDER.glob("*.sqlite3.xz"))
JOURNAL = "SELECT body, digest FROM journal_entry ORDER BY id"
WAITING_FOR_BIRCH = """
    SELECT number FROM clearing_side side JOIN reference_member ON reference_member.id = member_id
    WHERE code = '995' AND side.role = 'claiming' AND state = 'unmatched' ORDER BY number
"""


def unpacked(release, folder):
    (folder / "console.sqlite3").write_bytes(lzma.decompress(release.read_bytes()))
    return Console(folder, server="")


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_it_migrates_verifies_and_goes_on_working(release, tmp_path):
    console = unpacked(release, tmp_path)
    journal = console.sql(JOURNAL)
    console.does("backup", tmp_path / "before")
    console.does("migrate")
    if SERVER:
        console = Console(tmp_path)
        console.does("move_to_postgresql")
    assert "hold" in console.does("verify")
    assert console.sql(JOURNAL) == journal

    add_clerk(console, "new-clerk", "010")
    with console.serving("serve") as (_, url):
        birch, clerk = Program(console.does("api_key", "CME", "995").split()[1], url), Visitor()
        [(waiting,), *_] = console.sql(WAITING_FOR_BIRCH)
        seen = len(birch.feed())
        claimed = birch.does(xml.trade_report("22", TrdID=waiting, account="B-FUND"))
        assert claimed.pick("MtchStat", "Hdr/SeqNum") == ("0", str(seen + 1))
        page = clerk.logs_in(url, "new-clerk")
        for (approval,) in console.sql("SELECT id FROM office_approval WHERE state = 'waiting'"):
            _, decided = clerk.posts(f"{url}/approvals/decide/", page, verb="approve", id=approval)
            assert "Approved and done: 1" in decided
        screens = set(re.findall(r'<a [^>]*href="(/[a-z/-]+)"', page))
        assert {"/trades/", "/positions/"} <= screens
        assert {path: clerk.asks(url + path)[0] for path in screens} == dict.fromkeys(screens, 200)
        for house in "CME", "ICE", "TRACE":
            console.does("end_of_day", house)
        assert birch.feed()[-1].kind == "PosRpt"
    assert "hold" in console.does("verify")
