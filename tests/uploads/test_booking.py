"""From a checked file to the books."""

import pytest

from console.clearing.models import Side
from console.engine.end_of_day import end_day
from console.journal.models import Entry
from console.reference.models import Contract
from console.uploads import steps
from console.uploads.models import Upload
from tests import xml
from tests.desks import books
from tests.uploads.files import SUGAR, as_csv, dry_run, run, table, uploaded


@pytest.fixture
def _short_parts(monkeypatch):
    monkeypatch.setattr(steps, "REQUESTS_PER_COMMIT", 2)


def allocations(group, *shares):
    return as_csv([["Group", "Firm", "Lots", "Account"], *([group["GrpID"], *share] for share in shares)])


def test_a_dry_run_leaves_no_trace(alder):
    before = books()
    assert dry_run(alder, table()).messages
    assert (books(), Entry.objects.count(), Upload.objects.count()) == (before, 0, 0)


def test_an_upload_books_what_the_dry_run_printed_as_if_on_screen(alder, birch):
    printed = dry_run(alder, table({}, {})).out.splitlines()[2:-1]
    assert run(alder, table({}, {})).out == "Transfers for CME 010: 2 booked.\n"
    assert [(entry.body, entry.channel) for entry in Entry.objects.filter(direction="in").order_by("pk")] == [
        (request, "upload") for request in printed
    ]
    assert (alder.received(), birch.received()) == (["submitted"] * 2, ["alleged"] * 2)
    assert (alder.last.kind, alder.last["RptSide/InptDev"]) == ("TrdCaptRpt", "UI")


def test_one_wrong_row_books_nothing(alder):
    assert "wrong rows: 1 of 2. Nothing was booked." in run(alder, table({}, {"to_firm": "148"})).refusal
    assert not Entry.objects.exists()


def test_the_same_file_twice_is_booked_only_knowingly_however_it_was_saved(alder, cedar):
    run(alder, table())
    assert "already uploaded" in run(alder, table(side="S", period="Q6")).refusal
    assert "already uploaded" in dry_run(alder, table()).told
    assert "already uploaded" not in dry_run(cedar, table()).told
    assert alder.received() == ["submitted"]
    run(alder, table(), "--again")
    assert alder.received() == ["submitted"] * 2


@pytest.mark.usefixtures("_short_parts")
def test_an_interrupted_booking_is_continued_and_books_nothing_twice(alder, monkeypatch):
    content = table(*({"quantity": lots} for lots in (1, 1, 3, 4, 5)))
    upload = uploaded(alder, content)
    steps.confirm(upload, "clerk", again=False)
    steps.book_next(upload)
    with monkeypatch.context() as crashing:
        crashing.setattr(steps, "_save_results", lambda batch: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            steps.book_next(upload)
    assert "interrupted, and is now continued" in run(alder, content).told
    assert [each["LastQty"] for each in alder.feed()] == ["1", "1", "3", "4", "5"]


def test_a_row_that_the_books_refuse_after_the_check_is_reported(alder):
    upload = uploaded(alder, table({}, {"product": "CL", "period": "N6"}))
    Contract.objects.filter(product__code="GC").update(expires="2016-05-10")
    steps.confirm(upload, "clerk", again=False)
    steps.book_next(upload)
    assert [(row.state, [(each.place, each.cause) for each in row.located_faults()]) for row in upload.rows.all()] == [
        ("refused", [("C2 (period)", "GCQ6 expired on 2016-05-10.")]),
        ("booked", []),
    ]


@pytest.mark.usefixtures("_short_parts")
def test_allocations_that_overrun_their_group_together_are_found_however_far_apart(alder, birch):
    group, other = (alder.marks(alder.fills(buy=10, at=price)) for price in ("2058", "2059"))
    between = f"{other['GrpID']},995,1,\n" * 3
    content = allocations(group, (995, 6, "FUND")) + between + f"{group['GrpID']},560,5,\n"
    assert "Row 6, cell C6 (Lots): The group has only 4 lots left" in run(alder, content).refusal
    assert birch.feed() == []
    run(alder, allocations(group, (995, 6, "FUND"), (560, 4, "")))
    assert (birch.last.kind, birch.last["Alloc/Qty"]) == ("AllocRpt", "6")


def test_the_terms_that_an_allocation_quotes_must_be_its_groups(alder):
    group = alder.marks(alder.fills(buy=10, at="2058"))["GrpID"]
    quoted = {"product": "ES", "period": "M6", "side": "buy", "quantity": 10, "trade_date": None, "reason": None}
    assert dry_run(alder, table(group=group, **quoted, price="2058")).message["GrpID"] == group
    assert "(price): " in dry_run(alder, table(group=group, **quoted, price="2059")).refusal


def test_trades_and_transfers_are_booked_at_both_houses(alder, birch, juniper, larch):
    run(alder, table(trade_type="Block", reason=None))
    run(juniper, table({"trade_type": "EFP"}, {"trade_type": "transfer"}, **SUGAR))
    assert (birch.last["TrdTyp"], [each["TrdTyp"] for each in larch.feed()]) == ("1", ["2", "3"])
    assert "(trade_type): The trade type is needed" in dry_run(alder, table(trade_type="", reason=None)).refusal


def test_a_platform_reports_both_sides(hazel, birch, cedar):
    header = ["Exec ID", "Type", "Contract", "Qty", "Price", "Buyer", "Buyer account", "Seller", "Seller account"]
    fill = ["F1", "Regular", "ESM6", 10, "2058.25", 995, "B", 560, "C"]
    assert "Row 3, cell A3 (Exec ID)" in run(hazel, as_csv([header, fill, [*fill[:3], 9, *fill[4:]]])).refusal
    run(hazel, as_csv([header, fill]))
    assert (birch.positions(), cedar.positions()) == ({("B", "ESM6"): 10}, {("C", "ESM6"): -10})


def test_fixml_can_claim_and_two_claims_of_one_trade_fail_together(alder, birch):
    claim = birch.about("22", alder.transfers(), account="FUND")
    claims = [claim, claim.replace("FUND", "OTHER")]
    assert "Message 2, line 1" in run(birch, xml.tag("FIXML", xml.tag("Batch", *claims))).refusal
    run(birch, xml.tag("FIXML", claim))
    assert birch.positions() == {("FUND", "GCQ6"): 46}


def test_a_message_that_came_by_api_with_its_id_is_not_booked_again(alder):
    message = xml.transfer(RptID="R1")
    alder.does(message)
    result = run(alder, xml.tag("FIXML", message))
    assert ("will book nothing" in result.told, result.out) == (True, "FIXML messages for CME 010: 1 sent before.\n")
    assert Side.objects.filter(member=alder.member).count() == 1


def test_a_file_cannot_speak_for_another_member(cedar):
    message = xml.transfer(inside=xml.party(1, "010"))
    assert "cannot act for 010" in run(cedar, xml.tag("FIXML", message)).refusal


@pytest.mark.usefixtures("_short_parts")
def test_a_booking_that_the_day_overtakes_books_no_row_under_another_date(alder, birch):
    upload = uploaded(alder, table({}, {}, {}, trade_date=None))
    steps.confirm(upload, "clerk", again=False)
    steps.book_next(upload)
    assert "is not all booked yet" in alder.clerk.opens("/").text("#unfinished")
    end_day("CME", alder.member.house.business_date)
    steps.book_next(upload)
    assert [each["TrdDt"] for each in birch.feed()] == ["2016-05-11"] * 2
    assert (upload.state, upload.rows.last().faults) == ("booked", [["", "2016-05-11 ended before it was booked."]])


def test_a_file_that_has_grown_says_which_rows_were_booked_before(alder):
    run(alder, table({"quantity": "1"}))
    told = dry_run(alder, table({"quantity": "1"}, {"quantity": "2"})).told
    assert ("Row 2: The same row was booked today" in told, "Row 3" in told) == (True, False)


def test_a_column_that_may_be_the_senders_own_firm_is_not_taken_for_the_other(alder):
    assert (
        "could name the other firm" in dry_run(alder, table(to_firm=None, Firm="010", **{"Contra FCM": "995"})).refusal
    )
    assert dry_run(alder, table(to_firm=None, Firm="010", **{"Receiving Member": "995"})).message.party(17) == "995"
