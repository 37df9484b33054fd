import json
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from console.clearing.choices import AmountType, Direction
from console.clearing.commands import Booking, Submit, Terms
from console.clearing.dispatch import RULES
from console.engine.end_of_day import end_day
from console.office import steps
from console.office.models import Approval
from console.reference.models import Firm, User
from tests.browsing import Browser
from tests.desks import books
from tests.ice import xml as ice
from tests.screens.test_parity import TICKET
from tests.uploads.files import table, uploaded


@pytest.fixture(autouse=True)
def _above_forty(db):
    Firm.objects.update(approval_above=40)


def second_clerk(desk):
    return Browser(User.objects.get_or_create(username=f"second-of-{desk.code}", firm=desk.member.firm)[0])


def latest(desk):
    return second_clerk(desk).opens(f"/approvals/{Approval.objects.latest('pk').pk}/")


def sends(desk, **typed):
    return desk.clerk.opens("/new/transfer/").press("Send transfer", **TICKET | typed)


def test_a_large_transfer_reaches_nobody_until_a_second_clerk_approves(alder, birch):
    before = books()
    page = sends(alder)
    assert "a second clerk must approve" in page.text(".notice")
    assert "Sell 46 GCQ6 at 1,285.3" in page.text("#panel")
    assert (books(), alder.received(), birch.received()) == (before, [], [])
    latest(alder).press("Approve")
    assert (alder.received(), birch.received()) == (["submitted"], ["alleged"])
    history = alder.clerk.opens(alder.page_of(alder.last)).text(".history")
    assert "clerk-of-010, approved by second-of-010" in history
    assert alder.last.party(200) == "clerk-of-010"


def test_the_size_itself_and_the_api_need_no_approval(alder, birch):
    sends(alder, quantity="40")
    alder.transfers(sell=4000)
    assert (birch.received(), Approval.objects.count()) == (["alleged"] * 2, 0)


def test_what_the_house_would_refuse_is_refused_at_once(alder):
    assert "cannot be after the business date" in sends(alder, trade_date="2016-05-12").text()
    assert not Approval.objects.exists()


def test_a_double_click_asks_once_and_books_once(alder, birch):
    ticket = alder.clerk.opens("/new/transfer/")
    for _ in range(2):
        ticket.press("Send transfer", **TICKET)
    page = latest(alder)
    page.press("Approve")
    assert "second-of-010 has decided this already" in page.press("Approve").text(".notice")
    ticket.press("Send transfer", **TICKET)
    assert (Approval.objects.count(), birch.received()) == (1, ["alleged"])


def test_a_clerk_can_withdraw_their_own_and_not_approve_it(alder, birch):
    page = sends(alder)
    answer = alder.clerk.post("/approvals/decide/", {"id": Approval.objects.get().pk, "verb": "approve"}, follow=True)
    assert "another clerk must approve it" in answer.text
    assert "Withdrawn" in page.press("Withdraw").text("#rows")
    assert birch.received() == []


def test_a_decline_keeps_its_reason(alder, birch):
    sends(alder)
    latest(alder).press("Decline it", note="Wrong month.")
    assert "Wrong month." in latest(alder).text()
    assert "today: 1 declined." in alder.clerk.opens("/").text("#unfinished")
    assert birch.received() == []


def test_a_claim_of_terms_that_have_changed_since_fails(alder, birch):
    gold = alder.transfers()
    birch.clerk.opens(birch.page_of(gold)).press("Claim", account="B1")
    assert "waits for a second clerk" in birch.clerk.opens(birch.page_of(gold)).text()
    assert "earlier request" in birch.clerk.opens(birch.page_of(gold)).press("Reject it").text()
    alder.updates(gold, at="1290")
    assert "It changed while it waited" in latest(birch).press("Approve").text(".notice")
    assert (Approval.objects.get().state, birch.positions()) == ("failed", {})


def test_one_trade_is_not_put_up_for_transfer_twice(cedar):
    cedar.fills(buy=50)
    for _ in range(2):
        page = cedar.clerk.opens("/trades/").press("Transfer", everything="on").press("Transfer 1 item", to_firm="995")
    assert "An earlier request about this waits" in page.text()
    assert Approval.objects.count() == 1


def test_it_lapses_with_the_day(alder, birch):
    sends(alder)
    page = latest(alder)
    end_day("CME", alder.member.house.business_date)
    assert "lapsed at the end of 2016-05-11" in page.press("Approve").text(".notice")
    assert "Lapsed" in latest(alder).text(".tag")
    assert birch.received() == []


def test_the_steps_of_one_click_count_together_and_find_their_group(cedar, birch):
    keys = [f"CME-{cedar.fills(buy=25, at=price)['TrdID']}" for price in ("2058", "2058.25")]
    ticket = cedar.clerk.opens(f"/new/give-up/?pricing=average&trade={keys[0]}&trade={keys[1]}")
    ticket.press("Send give-up", **{"shares-0-firm": "995", "shares-0-size": "100%"})
    assert (Approval.objects.get().lots, birch.received()) == (50, [])
    cedar.marks(cedar.fills(buy=1))  # Takes the ID that the trial's group had.
    latest(cedar).press("Approve")
    assert birch.last.pick("Alloc/Qty", "AvgPx") == ("50", "2058.125")


def test_a_lot_counts_once_though_it_is_marked_grouped_and_allocated(cedar, birch):
    ticket = cedar.clerk.opens(f"/new/give-up/?trade=CME-{cedar.fills(buy=40)['TrdID']}")
    ticket.press("Send give-up", **{"shares-0-firm": "995", "shares-0-size": "40"})
    assert birch.received() == ["allocated"]


def test_a_bulk_claim_holds_only_the_large_and_they_are_approved_together(alder, birch):
    for lots in 1, 50, 60:
        alder.transfers(sell=lots, theirs=["B1"])
    page = birch.clerk.opens("/").press("Claim", everything="on").press("Claim 3 items")
    assert page.text(".tally") == "1 went through, 1 lot 2 sent to a second clerk"
    second_clerk(birch).opens("/approvals/").press("Approve them", id=[each.pk for each in Approval.objects.all()])
    assert birch.positions() == {("B1", "GCQ6"): 111}


def test_another_firm_decides_nothing(alder, birch):
    sends(alder)
    birch.clerk.post("/approvals/decide/", {"id": Approval.objects.get().pk, "verb": "approve"})
    assert Approval.objects.get().state == "waiting"


st.register_type_strategy(Decimal, st.decimals(allow_nan=False, allow_infinity=False))


def any_of(kind):
    """With every field filled in, and not only those without a default."""
    return st.builds(kind, **dict.fromkeys(kind.__dataclass_fields__, ...))


@pytest.mark.parametrize("kind", RULES)
@settings(max_examples=5)
@given(data=st.data())
def test_every_command_survives_being_stored(kind, data):
    command = data.draw(any_of(kind))
    assert steps.restored(json.loads(json.dumps(steps.stored([command])))) == [command]


def test_steps_stored_by_an_earlier_release_still_read():
    stored = [
        [
            "Submit",
            {
                "terms": {"direction": "sell", "price": "1285.3", "amounts": {"residual": "-0.10"}},
                "booking": {"account": "A"},
            },
        ]
    ]
    terms = Terms(direction=Direction.SELL, price=Decimal("1285.3"), amounts={AmountType.RESIDUAL: Decimal("-0.10")})
    assert steps.restored(stored) == [Submit(terms, Booking("A"))]


def test_an_upload_says_beforehand_that_a_row_will_wait_and_books_it_once_approved(alder, birch):
    upload = uploaded(alder, table(quantity="41"), "large.csv")
    page = alder.clerk.opens(f"/uploads/{upload.pk}/")
    assert "A second clerk must approve it." in page.text()
    assert "1 went to a second clerk" in page.press("Book 1 row for CME 010").text(".notice")
    assert birch.received() == []
    latest(alder).press("Approve")
    assert birch.last["LastQty"] == "41"


@pytest.mark.parametrize("stored_as", ["Split", "Mark"])
def test_a_split_is_carried_out_also_as_version_1_stored_it(stored_as, engine, juniper, larch):
    engine.does(ice.execution(lots=50))
    rows = {"0-account": "J1", "0-size": "30", "0-origin": "customer", "0-cti": "4", "1-firm": "132", "1-size": "20"}
    page = juniper.clerk.opens(f"{juniper.page_of(juniper.last)}split/")
    page.press("Split trade", **{f"shares-{name}": typed for name, typed in rows.items()})
    [(name, fields)] = Approval.objects.get(what="Split").steps
    assert name == "Split"
    if stored_as == "Mark":
        Approval.objects.update(steps=[["Mark", fields | {"give_up": "directed"}]])
    latest(juniper).press("Approve")
    assert juniper.received()[1:4] == ["split", "received", "received"]
    assert larch.last["Qty"] == "20"
