from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from console.engine.end_of_day import end_day
from console.reference.models import Contract, Firm
from console.uploads import steps
from console.uploads.models import Upload
from tests import xml
from tests.browsing import Page
from tests.uploads.files import dry_run, table, uploaded

BOOK_ONE = "Book 1 row for CME 010"


def uploads(desk, content, name="today.csv"):
    data = {"member": desk.member.pk, "file": SimpleUploadedFile(name, content.encode())}
    return Page(desk.clerk, desk.clerk.post("/uploads/", data, follow=True))


def test_a_file_is_shown_as_understood_and_booked_once_confirmed(alder, birch):
    page = uploads(alder, table(trade_date="5/10/16", product="ZN", period="U6", price="129.59375", account="<b>"))
    assert page.text("tbody").startswith("2 Transfer Tue 10 May 2016 Sell 46 ZNU6 129'19 <b> Birch 995 Ready")
    assert "month first, by your firm's setting" in page.text(".notes")
    assert birch.received() == []
    page.press(BOOK_ONE)
    done = page.press(BOOK_ONE)
    assert ("Booked 1 of 1 row." in done.text(), birch.received()) == (True, ["alleged"])
    assert done.follow(alder.last["TrdID"]).address == alder.page_of(alder.last)
    assert "today.csv CME 010 1 Transfers clerk-of-010 Booked" in done.follow("All uploads").text("tbody")


def test_wrong_rows_come_first_with_their_cells_and_cannot_be_booked(alder):
    page = uploads(alder, table({}, {"side": "long"}, {"to_firm": "148"}))
    assert [text.partition(":")[0] for text in page.texts(".fault")] == ["D3 (side)", "I4 (to_firm)"]
    assert (len(page.texts("tbody")), len(page.follow("All 3").texts("tbody"))) == (2, 3)
    assert "must be buy or sell" in alder.clerk.download(f"{page.address}?export=csv").decode()
    alder.clerk.post(f"{page.address}confirm/")
    alder.clerk.post(f"{page.address}step/")
    assert alder.received() == []


def test_a_file_that_cannot_be_read_says_why_at_its_input(alder):
    assert uploads(alder, "").texts(".errorlist") == ["today.csv cannot be read: it is empty."]


def test_the_same_file_twice_must_be_meant_even_from_a_page_drawn_before(alder):
    first, second = uploads(alder, table()), uploads(alder, table(), "copy.csv")
    first.press(BOOK_ONE)
    warned = second.press(BOOK_ONE)
    assert ("booked before: as today.csv" in warned.text(), alder.received()) == (True, ["submitted"])
    warned.press(BOOK_ONE, again="on")
    assert alder.received() == ["submitted"] * 2


def test_rows_booked_since_a_preview_was_drawn_are_not_booked_from_it_unknowingly(alder):
    first, third = uploads(alder, table(trade_date=None)), uploads(alder, table({}, {"quantity": 2}, trade_date=None))
    second = uploads(alder, table({}, {"quantity": 1}, trade_date="2016-05-11"), "later.csv")
    first.press(BOOK_ONE)
    warned = second.press("Book 2 rows for CME 010")
    assert ("1 of these rows was booked today from today.csv" in warned.text(), len(alder.feed())) == (True, 1)
    assert warned.follow("Second look 1").texts(".doubt") == ["The same row was booked today from today.csv."]
    third.press("Book 2 rows for CME 010").press("Book 2 rows for CME 010", again="on")
    warned = warned.press("Book 2 rows for CME 010", again="on")
    assert len(alder.feed()) == 3
    warned.press("Book 2 rows for CME 010", again="on")
    assert len(alder.feed()) == 5


def test_rows_of_a_booking_under_way_count_as_booked(alder):
    page = uploads(alder, table())
    steps.confirm(uploaded(alder, table({}, {"quantity": 1})), "clerk", again=False)
    assert ("Nothing was booked" in page.press(BOOK_ONE).text(), alder.feed()) == (True, [])


@pytest.mark.parametrize(
    ("expired", "allowed", "status", "tone"),
    [
        ([], None, "Booked", "good"),
        (["GC"], None, "Partly booked", "bad"),
        (["GC", "CL"], None, "Nothing booked", "bad"),
        ([], 10, "Partly booked", "attention"),
        ([], 1, "Sent for approval", "attention"),
    ],
)
def test_the_status_says_how_much_was_booked(alder, expired, allowed, status, tone):
    Firm.objects.update(approval_above=allowed)
    page = uploads(alder, table({}, {"product": "CL", "period": "N6", "price": "47", "quantity": 2}))
    Contract.objects.filter(product__code__in=expired).update(expires="2016-05-10")
    done = page.press("Book 2 rows for CME 010")
    assert done.texts(f".heading .tag.{tone}") == done.follow("All uploads").texts(f"tbody .tag.{tone}") == [status]
    assert bool(done.texts(".uploads .notice.success")) == (tone == "good")


def test_a_file_of_which_nothing_was_booked_can_be_uploaded_afresh(alder):
    page = uploads(alder, table())
    Contract.objects.update(expires="2016-05-10")
    page.press(BOOK_ONE)
    Contract.objects.update(expires="2016-08-29")
    assert "Booked 1 of 1" in uploads(alder, table()).press(BOOK_ONE).text()


def test_a_long_file_shows_progress_and_can_be_continued(alder, monkeypatch):
    monkeypatch.setattr(steps, "REQUESTS_PER_COMMIT", 2)
    page = uploads(alder, table({}, {}, {}))
    assert "Checking: 2 of 3 rows" in page.text()
    page = page.press("Continue").press("Book 3 rows for CME 010")
    assert "Booking: 2 of 3 rows" in page.text()
    Upload.objects.update(stepped_at=timezone.now() - timedelta(minutes=1))
    assert "Interrupted" in alder.clerk.opens("/uploads/").text("tbody")
    assert "Booked 3 of 3" in alder.clerk.opens(page.address).press("Continue booking").text()
    assert alder.received() == ["submitted"] * 3


def test_a_preview_of_yesterday_is_not_booked(alder):
    page = uploads(alder, table())
    end_day("CME", alder.member.house.business_date)
    assert "that business day has ended" in page.press(BOOK_ONE).text()
    assert "submitted" not in alder.received()


def test_any_message_is_described(alder, birch):
    group = alder.marks(alder.fills(buy=10))
    messages = alder.instruction("allocate", group, xml.share(birch, 4, "FUND")), "<PosReq/>", xml.transfer(xml.SWAP)
    page = uploads(alder, xml.tag("FIXML", xml.tag("Batch", *messages))).follow("All 3")
    allocation, unknown, swap = page.texts("tbody")
    assert "Allocate Wed 11 May 2016 Buy 4 ESM6 2,058.00" in allocation
    assert ("PosReq is not taken here" in unknown, "Transfer" in swap) == (True, True)


@pytest.mark.parametrize(("desk", "count"), [("alder", 8), ("juniper", 8), ("hazel", 2), ("engine", 2)])
def test_every_template_reads_back(request, desk, count, larch, engine):
    desk = request.getfixturevalue(desk)
    if desk.code == "010":
        desk.marks(desk.fills(buy=10))
    elif desk.code == "090":
        engine.does(xml.execution(xml.future("SB", "201607", "IFUS"), buyer=desk, seller=larch, at="16.77", ExecID="F"))
        desk.marks(desk.last)
    links = desk.clerk.opens("/uploads/").tree.cssselect(".templates a")
    assert len(links) == count
    for link in links:
        printed = dry_run(desk, desk.clerk.download(link.get("href")))
        assert "\nEXAMPLE," in printed.out if "instructions" in link.get("href") else len(printed.messages) == 1


def test_nobody_uploads_for_another_firm_or_sees_its_files(alder, cedar):
    uploaded(alder, table(), "alder.csv")
    page = cedar.clerk.post("/uploads/", {"member": alder.member.pk, "file": SimpleUploadedFile("a", table().encode())})
    assert (b"alder.csv" in page.content, Upload.objects.count()) == (False, 1)
