import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from console.engine.end_of_day import end_day
from console.office.models import Scheme
from console.reference.models import Member
from console.screens.bulk import choosing
from tests.desks import books
from tests.ice import xml as ice
from tests.screens.test_parity import comparable, undone
from tests.xml import EURO_CALLS, GOLD, NOTES, SWAP, execution, leg, share, spread


def keys(desk, *reports):
    return [
        f"{desk.member.house_id}-{each['GrpID'] if each.kind.endswith('Alert') else desk.id_of(each)}"
        for each in reports
    ]


def chooses(desk, verb, address="/", **ticked):
    return desk.clerk.opens(address).press(verb, **ticked or {"everything": "on"})


def confirms(page, **typed):
    return page.press(page.text("h1"), **typed)


def outcomes(page):
    return page.texts(".outcomes .cause")


def grid(*rows):
    names = ("firm", "account", "size")
    return {
        f"shares-{place}-{name}": cell for place, row in enumerate(rows) for name, cell in zip(names, row, strict=True)
    }


def test_transfers_and_give_ups_of_both_houses_are_claimed_together(alder, cedar, birch, juniper, larch):
    Member.objects.filter(code="132").update(firm=birch.member.firm)
    alder.transfers(theirs=["B1"])
    cedar.marks(cedar.fills(buy=9), share(birch))
    juniper.does(ice.transfer())
    page = chooses(birch, "Claim")
    assert page.text(".tally") == "3 to do, 65 lots"
    assert not birch.positions()
    assert confirms(page, account="SPARE").text(".tally") == "3 went through, 65 lots"
    assert birch.positions() == {("B1", "GCQ6"): 46, ("SPARE", "ESM6"): 9}
    assert larch.positions() == {("L1", "SBN6"): 10}


def test_each_item_has_its_own_outcome_and_nothing_later_is_swept_in(alder, birch):
    alder.transfers(sell=1, theirs=["B1"])
    alder.transfers(sell=2)
    changed, cancelled = (alder.transfers(sell=lots, theirs=["B1"]) for lots in (3, 4))
    page = chooses(birch, "Claim")
    alder.updates(changed, at="1290")
    alder.cancels(cancelled)
    alder.transfers(sell=5, theirs=["B1"])
    page = confirms(page)
    assert outcomes(page) == [
        "Changed meanwhile Alder changed the price from 1,285.3 to 1,290.0.",
        "Changed meanwhile Alder cancelled it.",
        "Not done An account is needed.",
        "Done",
    ]
    assert birch.positions() == {("B1", "GCQ6"): 1}
    again = confirms(page.press("Try the 1 again"), account="B2")
    assert again.text(".tally") == "1 went through, 2 lots"
    assert "B2 is not in your list of accounts" in again.text(".notice")
    rows = list(csv.reader(io.StringIO(birch.clerk.download(f"{again.address}?export=csv").decode("utf-8-sig"))))
    assert [row[0] for row in rows] == ["Outcome", "Done"]


def test_an_account_typed_for_those_without_one_spares_the_others_though_none_is_left(alder, birch):
    alder.transfers(sell=1, theirs=["B1"])
    without = alder.transfers(sell=2)
    page = chooses(birch, "Claim")
    birch.claims(without, account="B2")
    page = confirms(page, account="SPARE")
    assert page.text(".tally") == "1 went through, 1 lot 1 changed meanwhile"
    assert birch.positions() == {("B1", "GCQ6"): 1, ("B2", "GCQ6"): 2}


def test_only_what_matches_the_filter_or_is_ticked_is_taken(alder, cedar, birch):
    first, _ = alder.transfers(sell=1), alder.transfers(sell=2)
    cedar.transfers(sell=4)
    assert chooses(birch, "Reject", f"/?firm={alder.member.pk}").text(".tally") == "2 to do, 3 lots"
    all_but = {"verb": "reject", "everything": "on", "except": keys(birch, first)}
    assert "6 lots" in birch.clerk.post("/", all_but, follow=True).text
    confirms(chooses(birch, "Reject", item=keys(birch, first) * 2), note="Not ours.")
    assert (alder.received()[2:], alder.last["Txt"]) == (["rejected"], "Not ours.")


def test_a_second_click_does_nothing(cedar, birch):
    cedar.fills(buy=5)
    page = chooses(cedar, "Transfer", "/trades/")
    for _ in range(2):
        assert confirms(page, to_firm="birch").text(".tally") == "1 went through, 5 lots"
    assert birch.received() == ["alleged"]


def test_a_trade_that_to_give_up_is_not_transferred_as_well(cedar, birch):
    cedar.marks(cedar.fills(buy=5), share(birch))
    assert outcomes(chooses(cedar, "Transfer", "/trades/"))[0].endswith("5 are in group 100004.")


def test_a_missing_input_does_nothing(alder, birch):
    alder.transfers()
    before = books()
    assert confirms(chooses(birch, "Claim")).text(".errorlist") == "This is needed."
    assert books() == before


def test_another_firms_items_and_a_viewer_start_nothing(alder, birch, cedar):
    asked = {"verb": "claim", "item": keys(birch, alder.transfers(theirs=["B1"]))}
    assert "Nothing is selected" in cedar.clerk.post("/", asked, follow=True).text
    assert birch.user("viewer").post("/", asked).status_code == 403
    assert birch.user("administrator").post(birch.clerk.post("/", asked).url).status_code == 404
    assert not birch.positions()


def test_more_than_one_action_takes_is_said(alder, birch, monkeypatch):
    monkeypatch.setattr(choosing, "MAX_ITEMS", 2)
    for lots in 1, 2, 4:
        alder.transfers(sell=lots)
    page = chooses(birch, "Reject")
    assert (page.text(".tally"), "More match" in page.text(".notice")) == ("2 to do, 3 lots", True)


def test_the_legs_of_a_spread_take_one_request(hazel, cedar):
    hazel.does(execution(spread(), leg("201606", 1, 10, "99"), leg("201609", 2, 10, "98.9"), TrdTyp=1))
    assert outcomes(confirms(chooses(cedar, "Claim"))) == ["Done", "Done"]
    assert cedar.member.journal.filter(direction="in").count() == 1


def test_cancel_takes_trades_and_give_ups_and_leaves_out_what_has_cleared(alder, birch):
    waiting, matched = alder.transfers(), alder.transfers()
    birch.claims(matched)
    alder.marks(alder.fills(buy=3), share(birch))
    page = confirms(chooses(alder, "Cancel", "/?pile=waiting", item=keys(alder, waiting, matched, alder.last)))
    assert outcomes(page)[0] == "Left out This trade is matched, so it cannot be cancelled. Reverse it with a transfer."
    assert birch.received()[-2:] == ["cancelled", "cancelled"]


@pytest.mark.parametrize(("verb", "news"), [("Accept reversal", "reversed"), ("Refuse reversal", "reversal-refused")])
def test_reversals_are_asked_and_answered(cedar, birch, verb, news):
    for lots in 1, 2:
        cedar.marks(cedar.fills(buy=lots), share(birch, lots, "B1"))
    confirms(chooses(birch, "Claim"))
    confirms(chooses(birch, "Ask to reverse", "/give-ups/"))
    confirms(chooses(cedar, verb, "/?pile=reversals"))
    assert birch.received()[-2:] == [news, news]


def test_fills_are_averaged_completed_and_allocated_by_one_scheme(cedar, birch, elm):
    for lots, price in (4, "2058"), (6, "2058.25"):
        cedar.fills(buy=lots, at=price)
    cedar.fills(GOLD, sell=1, at="1285.3")
    confirms(chooses(cedar, "Mark each for average price", "/trades/"), average_id="PM")
    assert "Complete it first" in outcomes(chooses(cedar, "Allocate", "/groups/"))[0]
    confirms(chooses(cedar, "Complete", "/groups/"))
    confirms(chooses(cedar, "Allocate", "/groups/"), **grid(("birch", "B1", "70%"), ("800", "E1", "30%")))
    assert sorted((each["Alloc/Qty"], each["AvgPx"]) for each in birch.feed()) == [("1", "1285.3"), ("7", "2058.15")]
    assert [each["Alloc/Qty"] for each in elm.feed() if each.kind == "AllocRpt"] == ["3"]


def test_a_group_too_small_for_the_scheme_fails_alone(cedar, birch):
    for lots, price in (10, "2058"), (2, "2059"):
        cedar.fills(buy=lots, at=price)
    confirms(chooses(cedar, "Mark each for give-up", "/trades/"))
    page = confirms(chooses(cedar, "Allocate", "/groups/"), **grid(("birch", "", "5")))
    assert outcomes(page) == ["Not done The group has only 2 lots left to allocate.", "Done 5 of 10."]


def test_a_scheme_is_saved_replaced_offered_and_deleted(cedar, birch):
    def save(*rows, name="Funds"):
        formset = {"shares-TOTAL_FORMS": 3, "shares-INITIAL_FORMS": 0, "firms_of": "CME"}
        return cedar.clerk.post("/schemes/save/", {"scheme_name": name, **formset, **grid(*rows)}).text

    assert "Fill in the rows first" in save()
    assert "Give it a name" in save(("995", "", "1"), name=" ")
    assert "Row 2, Firm: There is no firm" in save(("995", "", "1"), ("nobody", "", "1"))
    assert "more than 100" in save(("995", "", "60%"), ("800", "", "50%"))
    assert "Saved" in save(("995", "", "1"))
    assert "Replaced" in save(("birch", "</script>", "12,5%"), ("10", "", "3"))
    assert Scheme.objects.get().rows == [["995", "</script>", "12.5%", "", ""], ["010", "", "3", "", ""]]
    assert cedar.clerk.opens("/new/give-up/").texts("[data-schemes] option")[1:] == ["Funds"]
    assert birch.clerk.opens("/new/give-up/").texts("[data-schemes] option") == []
    assert "No schemes yet" in cedar.clerk.opens("/schemes/").press("Delete it").text()


def test_accounts_are_changed_today_and_corrected_tomorrow(cedar):
    for lots in 1, 2:
        cedar.fills(buy=lots)
    confirms(chooses(cedar, "Change account", "/trades/"), account="TODAY")
    end_day("CME", cedar.member.house.business_date)
    assert "Edits closed" in outcomes(chooses(cedar, "Change account", "/trades/?day=all"))[0]
    confirms(chooses(cedar, "Correct account", "/trades/?day=all"), account="RIGHT")
    assert cedar.positions() == {("RIGHT", "ESM6"): 3}


def test_ice_trades_are_split_assigned_and_challenged(engine, juniper, larch):
    juniper.member.accounts.create(code="J2")
    for name in "ABC":
        engine.does(ice.execution(ExecID=name))
    split, assigned, challenged = ([key] for key in keys(juniper, *juniper.feed()))
    confirms(chooses(juniper, "Split", "/trades/", item=split), **grid(("", "J2", "70%"), ("", "J-HOUSE", "30%")))
    confirms(chooses(juniper, "Assign", "/trades/", item=assigned), to_firm="132", their_account="L1")
    confirms(chooses(juniper, "Challenge", "/trades/", item=challenged))
    assert juniper.positions() == {("J2", "SBN6"): 7, ("J-HOUSE", "SBN6"): 3}
    assert larch.positions() == {("L1", "SBN6"): 10}


@pytest.mark.parametrize(
    ("contract", "terms"),
    [
        (NOTES, {"at": "129.5", "amounts": {"CRES": "-10.05"}, "order": "O1"}),
        (EURO_CALLS, {"at": None, "PxTyp": 10}),
        (SWAP, {"sell": 1_000_000, "at": "101.5"}),
    ],
)
def test_a_reversal_in_bulk_sends_what_the_ticket_sends(alder, birch, contract, terms):
    trade, _logged_in = alder.transfers(contract, **terms), alder.clerk
    birch.claims(trade)
    with undone() as by_ticket:
        page = alder.clerk.opens(alder.page_of(trade)).follow("Reverse").press("Reverse")
        if page.texts("[name=confirmed]") and "Reverse" in page.text("h1"):
            page.press("Yes, send it")
    with undone() as in_bulk:
        confirms(chooses(alder, "Reverse by transfer", "/trades/"))
    assert by_ticket
    assert [comparable(each.element) for each in in_bulk] == [comparable(each.element) for each in by_ticket]


def test_choosing_takes_no_query_for_each_item(alder, birch):
    group, counts = alder.marks(alder.fills(buy=30)), []
    for more in 2, 28:
        alder.instructs("allocate", group, *[share(birch, 1)] * more)
        page = birch.clerk.opens("/")
        with CaptureQueriesContext(connection) as queries:
            page.press("Claim", everything="on")
        counts.append(len(queries))
    assert counts[0] == counts[1]
