"""Databases that earlier releases made: each is a demo. On PostgreSQL they are moved there too."""

import lzma
import re
from contextlib import ExitStack
from decimal import Decimal
from itertools import groupby

import pytest

from tests import xml
from tests.processes import SERVER, Console
from tests.storage.keep_release import FOLDER
from tests.storage.sites import PASSWORD, Program, Visitor, add_clerk
from tests.trace.test_running import Gateway, Line

RELEASES = sorted(FOLDER.glob("*.sqlite3.xz"))
JOURNAL = "SELECT body, digest FROM journal_entry ORDER BY id"
BOND_REQUESTS_OF_ALDER = """
    SELECT body FROM journal_entry JOIN reference_member ON reference_member.id = member_id
    WHERE code = 'ALDR' AND direction = 'in' AND refusal = '' AND business_date = '2026-12-25' ORDER BY position
"""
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


def test_what_version_1_booked_wrongly_is_kept_and_can_be_put_right(tmp_path):
    """Its requests with the IDs KEPT-1 to KEPT-7 made these books."""
    console = unpacked(FOLDER / "3-version-1.sqlite3.xz", tmp_path)
    console.does("migrate")
    minis = xml.future("ES", "202706", "CME")
    with console.serving("serve") as (_, url):
        members = ("CME", "010"), ("CME", "995"), ("ICE", "132")
        alder, birch, at_ice = (Program(console.does("api_key", *each).split()[1], url) for each in members)

        first = next(each for each in alder.feed() if each["RptRefID"] == "KEPT-1")
        assert alder.does(xml.transfer(minis, sell=10, at="6900.25", account="A-HOUSE", RptID="KEPT-1")) == first

        once_more = xml.transfer(minis, buy=1, at="6900.25", account="A-HOUSE", to="560", OrigTrdID=first["TrdID"])
        assert "transfers take 20" in alder.sends(once_more)[0].refusal

        misbooked = next(each for each in birch.feed() if each["RptRefID"] == "KEPT-2")
        moved = {"account": "b-fund", "theirs": ("B-FUND",), "TrdHandlInst": 8, "OrigTrdID": misbooked["TrdID"]}
        birch.does(xml.transfer(minis, sell=10, at="6900.25", **moved))
        assert [each.party(24) for each in birch.feed()[-2:]] == ["b-fund", "B-FUND"]

        pending = next(each for each in at_ice.feed() if each.pick("Qty", "Stat") == ("31", "6"))
        claimed = at_ice.does(xml.instruction("claim", xml.share(IndAllocID2=pending["Alloc/IndAllocID2"])))
        assert claimed.amounts == pending.amounts == {"CRES": Decimal("14.66")}
    cents = console.sql("SELECT quantity, residual FROM clearing_posting WHERE quantity IN (70, 31) AND residual > 0")
    assert sorted(cents) == [(31, 31 * 1466), (70, 102660)]
    assert "hold" in console.does("verify")


@pytest.mark.only("sqlite")
def test_bookmarks_of_version_1_still_answer(tmp_path):
    """The file has one address of each shape that its screens linked to, with the user who was shown it."""
    console = unpacked(FOLDER / "3-version-1.sqlite3.xz", tmp_path)
    console.does("migrate")
    new_password = f"from django.contrib.auth import hashers; hashed = hashers.make_password({PASSWORD!r})"
    console.does("shell", "-c", f"{new_password}; User.objects.update(password=hashed)")
    bookmarks = [line.split() for line in (FOLDER / "3-version-1.bookmarks").read_text().splitlines()]
    answers = {}
    with console.serving("serve") as (_, url):
        for user, own in groupby(bookmarks, lambda line: line[0]):
            (visitor := Visitor()).logs_in(url, user)
            for _, address in own:
                with visitor.opener.open(url + address) as answer:
                    answers[address] = answer.url.removeprefix(url)
    assert answers == {address: address for _, address in bookmarks}


@pytest.mark.only("sqlite")
def test_bond_reports_of_version_1_are_still_repeats(tmp_path):
    console = unpacked(FOLDER / "3-version-1.sqlite3.xz", tmp_path)
    console.does("migrate")
    reports = console.sql("SELECT count(*) FROM trace_report")
    requests = [each.replace("\x01", "|") for (each,) in console.sql(BOND_REQUESTS_OF_ALDER)]
    with ExitStack() as stack:
        line = Line(Gateway(console, stack), "ALDR", t50="ALDRU1")
        line.sends(*(re.sub(r"^8=.*?\|(35=AE)\|49=.*?\|52=[^|]*|\|10=[0-9]+\|$", r"\1", each) for each in requests))
        line.sends("35=1|112=END")
        answers = line.until(112, "END")
    assert (len(requests), [each[97] for each in answers].count("Y")) == (7, 7)
    assert [each for each in answers if each[35] == "AR"] == []
    assert console.sql("SELECT count(*) FROM trace_report") == reports
