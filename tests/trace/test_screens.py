"""Bond reports as a clerk meets them."""

import csv
import io

import lxml.etree
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from console.journal.models import Entry
from console.reference.models import Member
from console.screens.forms import FirmField
from console.trace.models import Part, Report, TransferAuthority
from tests.desks import Desk
from tests.trace.conftest import Peer, bond_books, move_to
from tests.trace.wire import CUSTOMER_BUYS, OAK_SELLS, PINE_BUYS, cancel, correction, report, side, split

TICKET = {
    "bond": "river",
    "direction": "sell",
    "quantity": "250k",
    "price": "101.50",
    "contra": "pine",
    "executed": "9:59",
    "settles": "16 May 2016",
    "clearing": "0123",
}
FIRST = "/bonds/1000000001/"


def sends(clerk, **typed):
    return clerk.opens("/new/bond/").press("Send report", **TICKET | typed)


def news(message):
    """What must be the same whichever way the request came."""
    return [field for field in message.body.split("|") if field.partition("=")[0] not in ("571", "572", "1003", "60")]


LOCKED_IN = {"locked_in": "on", "contra": "ABCD", "contra_give_up": "MNOP", "contra_clearing": "2", "contra_id": "X"}
FULL = {"capacity": "A", "commission": "$12.50", "branch": "NY", "note": "OURS", "give_up": "quince"}
FULL_SIDE = side(2, "ABCD:1:NY", "MNOP:14", "0123:83", more="528=A|12=12.5|58=OURS")
SPECIAL = {"special_price": "on", "memo": "Odd lot", "weighted_average": "on", "market": "P1"}


@pytest.mark.parametrize(
    ("typed", "changes", "sides"),
    [
        ({}, "", (OAK_SELLS, PINE_BUYS)),
        ({"contra": "Customer", "trade_date": "2016-05-10"}, "75=20160510", (OAK_SELLS, CUSTOMER_BUYS)),
        (FULL | SPECIAL, "22006=Y|5149=Odd lot|22004=W|22016=P1", (FULL_SIDE, PINE_BUYS)),
        (LOCKED_IN, "22013=Y|1042=X", (OAK_SELLS, side(1, "ABCD:17", "MNOP:14", "2:83", more="528=P"))),
    ],
)
def test_the_ticket_causes_the_same_messages_as_fix_and_comes_back_unchanged(oak_clerk, typed, changes, sides):
    page = sends(oak_clerk, **typed)
    assert "Reported 1000000001: Sell 250,000 RVRM.GA at 101.500" in page.text(".notice")
    oak = Peer("OAK")
    _, by_screen = oak.sends("35=A|98=0|108=30")
    assert news(by_screen) == news(oak.does(report(changes, sides)))
    assert "(4017)" in page.follow("Correct").press("Send correction").text(".notice.error")


@pytest.mark.parametrize(("typed", "shown"), [("101 1/2", "101.500"), ("99-63/64", "99.984375")])
def test_a_price_can_be_typed_with_a_fraction(oak_clerk, typed, shown):
    assert f"at {shown}." in sends(oak_clerk, price=typed).text(".notice")


def test_a_double_click_books_once(oak_clerk):
    ticket = oak_clerk.opens("/new/bond/")
    assert {ticket.press("Send report", **TICKET).address for _ in range(2)} == {FIRST}
    correcting = oak_clerk.opens(FIRST).follow("Correct")
    [page, _] = [correcting.press("Send correction", price="101") for _ in range(2)]
    assert ["Cancelled 1000000002" in page.press("Cancel the report").text() for _ in range(2)] == [True, True]
    assert Entry.objects.filter(direction="in").count() == 3


@pytest.mark.parametrize(
    ("name", "typed", "said"),
    [
        ("bond", "992001AB4", "(4027)"),
        ("bond", "nothing", "(4028)"),
        ("bond", "MDWH.GA", "(4047)"),
        ("bond", "%", "could be HBRP.GB or RVRM.GA"),
        ("quantity", "5M", "Write K or MM"),
        ("quantity", "1E+99", "(4030)"),
        ("price", "abc", "not a number"),
        ("price", "101 9/8", "a whole point"),
        ("contra", "nobody", "no firm"),
        ("give_up", "WXYZ", "(4037)"),
        ("executed", "3:05 pm", "(4062)"),
        ("executed", "25:00", "not a time"),
        ("trade_date", "0001-01-01", "cannot be right"),
        ("memo", "Café", "only ASCII"),
        ("client_id", "R" * 21, "at most 20"),
    ],
)
def test_a_refusal_sits_at_its_input_and_reaches_no_session(oak_clerk, oak, name, typed, said):
    page = sends(oak_clerk, **{name: typed})
    assert said in page.text(f"#field-{name} .errorlist")
    assert (page.value(name), oak.unread(), Report.objects.count()) == (typed, [], 0)
    oak_clerk.download("/messages/fixml")


def test_the_override_is_offered_after_a_price_is_refused(oak_clerk):
    assert "override" not in oak_clerk.opens("/new/bond/").text().lower()
    refused = sends(oak_clerk, price="120")
    assert refused.text("#preview h2") == "Sell 250,000 RVRM.GA at 120.000"
    page = refused.press("Send report", override="on")
    assert "Price override" in page.text(".terms")


def test_the_preview_shows_the_request_and_books_nothing(oak_clerk):
    typed = TICKET | {"member": "ABCD", "trade_date": "2016-05-11", "capacity": "P", "market": "S1"}
    html = oak_clerk.post("/new/bond/", typed, headers={"HX-Request": "true"}).content.decode()
    assert ("$253,750.00" in html, "|22007=13:59:00|" in html, Entry.objects.count()) == (True, True, 0)


def test_the_ticket_warns_of_a_late_report_and_of_a_settlement_date_left_behind(oak_clerk):
    in_time, old = sends(oak_clerk, price="120"), sends(oak_clerk, price="120", trade_date="2016-05-02")
    assert "marked" not in in_time.text("#field-executed")
    assert "Mon 16 May" in in_time.text("#field-settles")
    assert "Will be marked late" in old.text("#field-executed")
    assert "14 days after the trade" in old.text("#field-settles")


def test_enter_another_keeps_the_contra(oak_clerk):
    page = oak_clerk.opens("/new/bond/").press("Send report and enter another", **TICKET)
    assert (page.value("contra"), page.value("price")) == ("pine", None)


def test_the_history_says_what_changed_and_the_contra_never_sees_the_note(oak_clerk, pine_clerk):
    ticket = sends(oak_clerk, note="SECRET", client_id="SECRET-ID").follow("Correct")
    assert "SECRET-2" in ticket.press("Send correction", quantity="1.5mm", note="SECRET-2").text(".history")
    page = pine_clerk.opens("/bonds/2000000002/")
    assert "ABCD changed the face amount from 250,000 to 1,500,000. It is now 2000000002" in page.text(".history")
    files = "/bonds/?export=csv", "/bonds/2000000002/messages", "/messages/fixml?as=fix"
    seen = [page.html, pine_clerk.opens("/messages/").html, *(pine_clerk.download(each).decode() for each in files)]
    assert not [text for text in seen if "SECRET" in text]
    assert "No bond reports here" in pine_clerk.opens("/bonds/?q=SECRET-ID").text()
    assert pine_clerk.get(FIRST).status_code == 404


def test_the_contra_can_report_its_own_side_and_change_nothing(oak, pine_clerk):
    oak.does(report())
    alleged, before = "/bonds/2000000001/", bond_books()
    assert "(4063)" in pine_clerk.post(f"{alleged}cancel/").content.decode()
    assert pine_clerk.opens(f"{alleged}correct/").address == alleged
    assert bond_books() == before
    pine_clerk.opens(alleged).follow("Report our side").press("Send report")
    oak.unread()[0].says("1011=CAAL|448=EFGH|54=1|32=250000|22007=13:59:00")
    assert pine_clerk.opens("/bonds/").texts("td .tag") == ["Reported", "Both reported"]


def test_a_page_that_is_out_of_date_does_nothing(oak, oak_clerk):
    first = oak.does(report())
    page = oak_clerk.opens(FIRST)
    ticket = page.follow("Correct")
    oak.does(correction(first))
    before = bond_books()
    for after in page.press("Cancel the report"), ticket.press("Send correction", price="99"):
        assert "has been corrected, so nothing was done" in after.text(".notice.error")
    assert bond_books() == before


def test_an_old_report_is_reversed_and_only_once(oak, oak_clerk):
    oak.does(report())
    move_to("2016-06-08")
    assert oak_clerk.opens(FIRST).texts("[data-opens^=ask]") == ["Cancel"]
    move_to("2016-06-09")
    one, other = oak_clerk.opens(FIRST), oak_clerk.opens(FIRST)
    assert "Reversed by" in one.press("Reverse the report").text(".terms")
    assert "no longer stands" in other.press("Reverse the report").text(".notice.error")
    assert [each[1011] for each in oak.unread()] == ["CAHX"]


def test_an_old_report_is_corrected_by_a_reversal_and_an_as_of_report_or_not_at_all(oak, oak_clerk):
    oak.does(report())
    move_to("2016-06-09")
    refused = oak_clerk.opens(FIRST).follow("Correct").press("Reverse and report again", price="115")
    assert (oak.unread(), Part.objects.get(number=1000000001).state) == ([], "standing")
    refused.press("Reverse and report again", override="on")
    assert [(each[1011], each[31], each[1015]) for each in oak.unread()] == [
        ("CAHX", "101.5", "1"),
        ("CAEN", "115", "1"),
    ]


def test_a_bureau_reports_for_a_client_who_sees_it_too(spruce_clerk, oak_clerk, spruce):
    assert "(4032)" in sends(spruce_clerk, client="MNOP").text("#field-client")
    page = sends(spruce_clerk, client="oak").follow("Correct").press("Send correction", price="101")
    page.press("Cancel the report")
    assert [(each[1011], each[128]) for each in spruce.unread()] == [("CAEN", "OAK"), ("CACR", "OAK"), ("CACX", "OAK")]
    assert "SB01 cancelled the report" in oak_clerk.opens("/bonds/1000000002/").text(".history")


def test_a_bureau_reverses_what_its_client_corrected_and_a_client_what_its_former_bureau_sent(oak_clerk, spruce_clerk):
    for _ in range(2):
        sends(spruce_clerk, client="oak")
    oak_clerk.opens(FIRST).follow("Correct").press("Send correction", price="101")
    move_to("2016-06-09")
    assert "Reversed by" in spruce_clerk.opens("/bonds/1000000003/").press("Reverse the report").text(".terms")
    Member.objects.get(code="SB01").acts_for.clear()
    assert "Reversed by" in oak_clerk.opens("/bonds/1000000002/").press("Reverse the report").text(".terms")


def test_a_firm_that_is_its_own_bureau_chooses_the_member_and_sees_each_report_once(oak_clerk, spruce):
    Member.objects.filter(code="SB01").update(firm=Member.objects.get(code="ABCD").firm)
    assert "needed" in sends(oak_clerk, member="SB01").text("#field-client")
    sends(oak_clerk, member="SB01", client="ABCD")
    assert (len(spruce.unread()), oak_clerk.opens("/bonds/").texts("[data-row] a")) == (1, ["1000000001"])


def test_the_blotter_filters_sorts_totals_and_exports(oak, pine, oak_clerk):
    pine.does(report("32=7000", (side(2, "EFGH:1", more="528=P"), side(1, "ABCD:17"))))
    oak.unread()
    oak.does(report("571==1+1|22007=13:00:00"))
    oak.does(cancel(oak.does(report("32=5"))))

    def numbers(query):
        return [number[0] + number[-1] for number in oak_clerk.opens(f"/bonds/?{query}").texts("[data-row] a")]

    queries = "", "whose=alleged", "state=cancelled", "side=buy", "sort=quantity", "q=1000000002", "q=harbor"
    assert list(map(numbers, queries)) == [["13", "12", "21"], ["21"], ["13"], ["21"], ["13", "21", "12"], ["12"], []]
    assert oak_clerk.opens("/bonds/").text("#totals") == "Bought 0 · Sold 250,000"
    [row] = csv.DictReader(io.StringIO(oak_clerk.download("/bonds/?whose=ours&state=standing&export=csv").decode()))
    assert (row["Executed"], row["Timing"], row["Our reference"]) == ("2016-05-11 09:00:00", "Late", "'=1+1")
    assert oak_clerk.download("/bonds/?export=xlsx").startswith(b"PK")
    move_to("2016-05-12")
    assert (numbers(""), len(numbers("day=all"))) == ([], 3)


def test_the_blotters_queries_do_not_grow_with_its_rows(oak, pine_clerk):
    counts = []
    for _ in range(2):
        for _ in range(3):
            oak.does(report())
        with CaptureQueriesContext(connection) as queries:
            pine_clerk.opens("/bonds/")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_an_open_panel_is_redrawn_when_its_report_changes(oak, pine_clerk):
    first = oak.does(report())
    address = f"/bonds/?open=2000000001&shown={pine_clerk.opens('/bonds/2000000001/').value('shown')}"
    assert not pine_clerk.opens(address, HX_Trigger="poll").texts("#panel[hx-swap-oob]")
    oak.does(cancel(first))
    assert "ABCD cancelled the report" in pine_clerk.opens(address, HX_Trigger="poll").text("#panel[hx-swap-oob]")


def test_messages_are_shown_in_words_and_download_as_fix_and_as_fixml(oak, oak_clerk):
    answer = oak.does(report("5149=<b>&", (FULL_SIDE, PINE_BUYS)))
    oak.is_refused(report("31=0"))
    words = oak_clerk.opens(FIRST).texts(".words dl > div")
    assert {"Give-up firm 452=14MNOP", "Capacity 528=AAgent", "Executed 2200713:59:00 UTC"} <= set(words)
    assert oak_clerk.opens(FIRST).texts(".words h4")[0] == "Trade report: reported"
    assert words[4] == "Face amount 32250,000"
    [fix], rest = split(oak_clerk.download(f"{FIRST}messages?as=fix"))
    assert (fix.text.partition("|571=")[2][:-7], rest) == (answer.text.partition("|571=")[2][:-7], b"\n")
    [xml] = lxml.etree.fromstring(oak_clerk.download(f"{FIRST}messages")).iter("TrdCaptRpt")
    assert [xml.get(name) for name in ("TrdID", "TrdDt", "Memo")] == ["1000000001", "2016-05-11", "<b>&"]
    assert xml.xpath("Instrmt/@ID | Instrmt/AID/@AltID | RptSide/Pty[@R=1]/Sub/@ID") == ["992001AB3", "RVRM.GA", "NY"]
    assert oak_clerk.opens("/messages/").texts("tbody td:nth-child(4)") == ["Refused", "Report", "Reported", "Report"]
    assert len(oak_clerk.opens("/messages/?q=<b>%26").texts("[data-row]")) == 2
    for entry in Entry.objects.filter(member__code="ABCD"):
        assert oak_clerk.opens(f"/messages/{entry.pk}/").texts(".words h4")[-1] == "Header"


def test_the_answer_to_a_cancel_says_which_report_it_is_about(oak, pine_clerk):
    oak.does(cancel(oak.does(report())))
    assert pine_clerk.opens("/messages/").texts("tbody td:last-child")[0] == "Report 2000000001"


def test_a_firm_at_both_kinds_of_house_downloads_one_document(alder, oak):
    Member.objects.filter(code="ABCD").update(firm=alder.member.firm)
    alder.transfers()
    oak.does(report())
    assert len(lxml.etree.fromstring(alder.clerk.download("/messages/fixml"))[0]) == 4
    assert alder.clerk.download("/messages/fixml?as=fix").count(b"8=FIX.4.4") == 2
    assert {"Trades", "Bond reports"} <= set(alder.clerk.opens("/").texts("nav a"))


def test_a_firm_with_only_bonds_lands_on_them_and_one_without_is_not_offered_them(oak_clerk, alder):
    home = oak_clerk.opens("/")
    assert (home.address, home.texts("nav a")) == ("/bonds/", ["Bond reports", "Bond report", "Messages"])
    assert "Bond" not in alder.clerk.opens("/").text("nav")
    assert "no member of TRACE" in alder.clerk.opens("/bonds/").text()


def test_a_viewer_is_shown_no_action(oak):
    oak.does(report())
    assert set(Desk("ABCD").user("viewer").opens(FIRST).texts("#panel button, #panel .button")) == {"Copy"}


def references(clerk, query=""):
    exported = clerk.download(f"/bonds/?sort=id&export=csv&{query}").decode()
    return [row["Our reference"] for row in csv.DictReader(io.StringIO(exported))]


def test_a_correction_keeps_the_firms_reference_until_it_is_given_another(oak_clerk, pine_clerk):
    page = sends(oak_clerk, client_id="DEAL-7")
    for price in "101", "102":
        ticket = page.follow("Correct")
        assert ticket.value("client_id") == "DEAL-7"
        page = ticket.press("Send correction", price=price)
        assert page.texts(".terms dd")[page.texts(".terms dt").index("Our reference")] == "DEAL-7"
    page.follow("Correct").press("Send correction", price="103", client_id="DEAL-8")
    assert references(oak_clerk, "q=deal-7") == ["DEAL-7", "DEAL-7", "DEAL-7", "DEAL-8"]
    assert (references(pine_clerk), references(pine_clerk, "q=deal-7")) == ([""] * 4, [])
    move_to("2016-06-09")
    oak_clerk.opens("/bonds/1000000004/").follow("Correct").press("Reverse and report again", price="104")
    assert references(oak_clerk) == ["DEAL-8"] * 3


def overridden(clerk):
    return sends(clerk, price="120").press("Send report", override="on")


def test_a_correction_keeps_the_override_only_with_the_price(oak_clerk):
    page = overridden(oak_clerk)
    move_to("2016-05-12")
    page = page.follow("Correct").press("Send correction", quantity="300k")
    assert "Price override" in page.text(".terms")
    refused = page.follow("Correct").press("Send correction", price="121")
    assert ("(4013)" in refused.text("#field-price"), refused.value("override")) == (True, None)
    page = refused.press("Send correction", override="on").follow("Correct").press("Send correction", price="102")
    assert "Corrected. It is now 1000000004" in page.text(".notice")
    assert "override" not in page.text(".terms")


def test_a_price_that_is_mended_after_its_override_was_ticked_goes_without_it(oak_clerk):
    page = sends(oak_clerk, price="120").press("Send report", override="on", price="102")
    assert (page.address, Report.objects.get().overridden) == (FIRST, False)


def test_what_replaces_an_old_report_has_its_price_questioned_afresh(oak_clerk):
    overridden(oak_clerk)
    move_to("2016-06-09")
    refused = oak_clerk.opens(FIRST).follow("Correct").press("Reverse and report again", quantity="300k")
    assert "(4013)" in refused.text("#field-price")
    assert refused.press("Reverse and report again", override="on").address == "/bonds/1000000003/"


def test_a_page_sent_again_does_not_call_a_cancelled_report_reported(oak_clerk):
    ticket = oak_clerk.opens("/new/bond/")
    ticket.press("Send report", **TICKET).press("Cancel the report")
    [notice] = ticket.press("Send report", **TICKET).texts(".notice")
    assert notice.startswith("Nothing new was reported. This page was sent before, and its report has been cancelled")


def test_our_side_of_a_position_transfer_is_one_too(oak, pine_clerk):
    TransferAuthority.objects.bulk_create(TransferAuthority(member=each) for each in FirmField.members_of("TRACE"))
    oak.does(report("22005=Y"))
    page = pine_clerk.opens("/bonds/2000000001/").follow("Report our side").press("Send report")
    assert (page.address, "Position transfer" in page.text(".terms")) == ("/bonds/1000000002/", True)
