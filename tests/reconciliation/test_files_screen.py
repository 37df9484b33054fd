"""Dropping files in, and what the screens then show."""

import csv
from datetime import timedelta
from io import BytesIO

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from console.reconciliation import storing, writing
from console.reconciliation.models import Break, FileTrade, OutsideFile, SavedProfile
from console.reconciliation.selections import Selection
from tests.desks import books
from tests.reconciliation.conftest import Morning
from tests.reconciliation.files import export, fed, feed, leg, position, register, registered, spread, zipped
from tests.reconciliation.outcomes import trades

DAY = register(registered(1), position(long=7), registered(2, account="00999", side=2, LastQty=2))


def stored_rows():
    return sum(model.objects.count() for model in apps.get_app_config("reconciliation").get_models())


def test_a_file_gives_a_blotter_positions_and_exports_and_books_nothing(morning):
    before = books()
    with CaptureQueriesContext(connection) as queries:
        assert "2 trades and 1 position" in morning.drops(day_zip=zipped(day_xml=DAY))
    assert books() == before
    assert not [each for each in queries if "reference_house" in each["sql"] and "UPDATE" in each["sql"]]
    page = morning.blotter()
    assert page.texts("[data-row]")[0] == "11 May 2016 2 330 Trade Sell 2 C Jul16 CBT 3.775 00999 O1"
    assert page.text("#totals") == "Bought 5 · Sold 2"
    assert len(morning.blotter("q=jul16+00123").texts("[data-row]")) == 1
    nets = page.follow("Positions")
    assert nets.texts("tbody tr") == ["330 00123 C Jul16 CBT +5", "330 00999 C Jul16 CBT -2"]
    assert len(nets.follow("C Jul16").texts("[data-row]")) == 1
    assert nets.press("Filter", show="reported").texts("tbody tr") == [
        "11 May 2016 330 All customer accounts C Jul16 CBT +7"
    ]
    for kind in "csv", "xlsx":
        assert sorted(trades(morning.clerk.download(f"{page.address}&export={kind}"))) == trades(DAY)
    [first, _] = csv.DictReader(morning.clerk.download(f"{nets.address}&export=csv").decode("utf-8-sig").splitlines())
    assert (first["account"], first["net"]) == ("00123", "5")


def test_a_trade_shows_its_messages_from_every_file(morning, monkeypatch):
    monkeypatch.setattr(storing, "_BLOCK_CHARACTERS", 1_000)
    morning.drops(a_xml=feed(*map(fed, range(2, 9)), fed(1), fed(1, LastQty=6)), b_xml=feed(fed(1, TransTyp=1)))
    assert len(morning.blotter().texts("[data-row]")) == 7
    page = morning.opens_break(morning.blotter("show=ended"))
    assert page.texts(".stated summary .soft") == ["Number 1 in b.xml", "Number 9 in a.xml", "Number 8 in a.xml"]
    assert 'LastQty="6"' in page.texts(".stated .xml")[1]
    assert "Cancelled" in page.text("#panel .tag")


def test_a_row_is_shown_as_it_came_and_stays_text(morning):
    morning.drops(day_csv=export({"account": "<b>A</b>", "remark": "<i>late</i>"}))
    page = morning.opens_break(morning.blotter())
    assert "remark<i>late</i>" in page.text(".stated")
    assert "<b>A</b>" not in page.html


def test_stored_files_come_to_what_the_command_reads(morning):
    legs = leg(11), leg(12, side=2)
    contents = [
        feed(fed(1, LastUpdateTm="2016-05-11T12:00:00Z"), fed(2), spread(10, *legs), spread(20, leg(21))),
        feed(fed(1, LastQty=9, LastUpdateTm="2016-05-11T11:00:00Z"), fed(2, TrdDt="2016-05-10"), fed(11)),
        feed(spread(20, TransTyp=1)),
        export({}, {"price": "1.1234567890123"}),
    ]
    morning.drops(**{f"f{n}": content for n, content in enumerate(contents)})
    together = Selection(list(OutsideFile.objects.all())).source().trades
    assert together == trades(*contents)
    assert [each.trade_id for each in together] == ["1", "2", "11", "12", "", ""]


def test_the_same_file_twice_adds_nothing_even_zipped(morning, cedar):
    morning.drops(day_xml=DAY)
    before = stored_rows()
    assert "again.zip adds nothing" in morning.drops(again_zip=zipped(other_xml=DAY))
    assert stored_rows() == before
    assert "2 trades" in Morning(cedar).drops(day_xml=DAY)


def test_a_damaged_file_stores_nothing_and_the_others_are_read(morning, monkeypatch):
    monkeypatch.setattr(storing, "_BLOCK_CHARACTERS", 1)
    page = morning.drops(bad_xml=DAY + b"<TrdCaptRpt <")
    assert "bad.xml cannot be read" in page
    assert "line 4" in page
    assert stored_rows() == 0
    morning.drops(bad_xml=DAY + b"<", day_xml=DAY)
    assert [each.name for each in OutsideFile.objects.all()] == ["day.xml"]


def test_a_file_can_be_deleted_and_dropped_again(morning):
    morning.drops(day_xml=DAY)
    address = morning.blotter().address
    page = morning.clerk.opens("/files/")
    assert "Deleted day.xml" in page.press("Delete them", file=OutsideFile.objects.get().pk).text()
    assert stored_rows() == 0
    assert "may have been deleted" in morning.clerk.opens(address).text()
    assert "2 trades" in morning.drops(day_xml=DAY)


def test_progress_shows_while_a_file_is_read_and_its_trades_do_not(morning, monkeypatch):
    monkeypatch.setattr(storing, "_SECONDS_BETWEEN_NOTES", 0)
    monkeypatch.setattr(writing, "ROWS_PER_TRANSACTION", 1)
    seen, note = [], storing._Keeper.note

    def watched(keeper, percent):
        note(keeper, percent)
        page = morning.clerk.opens("/files/")
        seen.append((int(page.tree.cssselect("progress")[0].get("value")), page.texts("[data-row]")))

    monkeypatch.setattr(storing._Keeper, "note", watched)
    morning.key_of(DAY)
    assert seen == [(75, []), (87, []), (100, [])]


def test_a_reading_that_died_is_hidden_and_then_removed(morning):
    morning.drops(day_xml=DAY)
    OutsideFile.objects.update(state="reading", progressed_at=timezone.now() - timedelta(hours=1))
    assert "day.xml" not in morning.clerk.opens("/files/").text()
    morning.drops(day_xml=DAY)
    assert (OutsideFile.objects.get().state, FileTrade.objects.count()) == ("ready", 2)


def test_one_firms_long_file_holds_up_no_other_firms(morning, cedar):
    with writing.one_at_a_time(cedar.member.firm_id):
        assert "2 trades" in morning.drops(day_xml=DAY)


def test_a_profile_is_saved_checked_and_used_for_the_columns(morning):
    content = b"Was,Monat,Wie viel,Kurs\nZC,Jul16,5,377.5\n"
    assert "a profile that maps its titles" in morning.drops(day_csv=content)
    page = morning.clerk.opens("/profiles/new/").press("Save", name="Books", columns="Was", prices="ZC = dear")
    assert len(page.texts(".errorlist")) == 2
    page.press(
        "Save",
        columns="Was = Product\nMonat\tMonth\nWie viel = Qty\nKurs = Price",
        symbols="ZC = C",
        prices="ZC = cents",
    )
    assert "1 trade" in morning.drops(SavedProfile.objects.get().pk, day_csv=content)
    ticked = {"ours": f"file-{OutsideFile.objects.get().pk}", "theirs": morning.key_of(register(registered(1)))}
    assert "0 open" in morning.clerk.opens("/reconciliations/new/").press("Compare", **ticked).text()


def test_upload_points_here(morning, alder, birch, tmp_path):
    alder.transfers()
    for content in birch.clerk.download("/messages/fixml"), zipped(day_xml=DAY):
        file = BytesIO(content)
        file.name = "reports"
        page = birch.clerk.post("/uploads/", {"member": birch.member.pk, "file": file}).content.decode()
        assert 'Read it under <a href="/files/">' in page
    (tmp_path / "day").write_bytes(DAY)
    with pytest.raises(CommandError, match="read_trades"):
        call_command("upload", "CME", "995", tmp_path / "day")


def test_no_firm_reaches_anothers_files(morning, cedar):
    secret = register(registered(1, account="SECRET"))
    mine = morning.compares(secret, export({}), name="SECRET")
    profile = SavedProfile.objects.create(firm=morning.desk.member.firm, name="SECRET")
    key, trade, before = morning.key_of(secret), FileTrade.objects.get(account="SECRET"), stored_rows()
    other = Morning(cedar)
    own = other.compares(export({"quantity": 1}), export({"quantity": 2}))
    own_file, own_rows, item = (
        other.key_of(export({"quantity": 1})),
        stored_rows() - before,
        mine.tree.cssselect("[data-row]")[0],
    )
    number, broken = key.removeprefix("file-"), item.get("data-row")
    answers = [
        *(
            cedar.clerk.get(f"/files/{screen}/?file={number}{more}", follow=True)
            for screen in ("trades", "positions")
            for more in ("", "&export=csv")
        ),
        cedar.clerk.get(f"/files/trades/?file={own_file.removeprefix('file-')}&open={trade.pk}"),
        cedar.clerk.get(f"/reconciliations/new/?file={number}"),
        cedar.clerk.get(f"{own.address}?open={broken}"),
        cedar.clerk.post(own.address, {"item": broken, "note": "Cedar was here", "verb": "explain"}, follow=True),
        cedar.clerk.post("/files/delete/", {"file": number}, follow=True),
        cedar.clerk.post("/reconciliations/new/", {"ours": key, "theirs": own_file, "by": "trade"}),
        cedar.clerk.post("/reconciliations/new/", {"ours": morning.key_of(None), "theirs": own_file, "by": "trade"}),
        cedar.clerk.post(
            "/reconciliations/new/",
            {"ours": other.key_of(None), "theirs": own_file, "by": "trade", "ours_profile": profile.pk},
        ),
    ]
    assert not [each for each in answers if b"SECRET" in each.getvalue()]
    assert "has been deleted" in other.drops(profile.pk, day_xml=DAY)
    assert stored_rows() == before + own_rows
    assert Break.objects.get(pk=broken).state == "open"
