"""An instruction follows its order, whatever changes the fills: the house, a platform, a transfer or a clerk."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from console.clearing import giving_up
from console.clearing.choices import Channel, Direction
from console.engine.four_eyes import approve
from console.office.models import Approval, ClaimRule
from console.orders.commands import InstructOrder, Method, ReleaseOrder
from console.reference.instruments import ContractName
from console.reference.models import Firm, Member, User
from tests import xml
from tests.ice import xml as ice_xml
from tests.orders.test_instructions import METHODS, cancels_groups, stands
from tests.orders.test_screens import cells, page_of, rows

TAS = 15


def state(desk):
    return desk.instruction.state, desk.instruction.lots_filled


def transfers(desk, fill, lots, to=None):
    """Cedar passes on some of a fill."""
    terms = {"sell": lots, "at": fill["LastPx"], "account": "CLIENT", "to": to or desk.first}
    return desk.giver.transfers(xml.MINIS, OrigTrdID=fill["TrdID"], **terms)


@pytest.fixture
def settles(ice, django_capture_on_commit_callbacks):
    def settle(price):
        sugar = ice.member.sides.earliest("pk").trade
        with django_capture_on_commit_callbacks(execute=True):
            sugar.contract.settlement_prices.update_or_create(date=sugar.trade_date, defaults={"price": Decimal(price)})

    return settle


def test_an_average_at_settlement_is_released_by_its_final_price(ice, settles):
    ice.fills(10, TrdTyp=TAS)
    ticket = page_of(ice).follow("Give an instruction").types(**rows(ice, 6, 4))
    assert "would be stopped" in ticket.text("#preview")
    assert "waits for the settlement" in ticket.press("Give instruction").text("#cause")
    settles("16.55")
    assert (ice.given, {each.price for each in ice.allocations}) == ({"A": 6, "B": 4}, {Decimal("16.55")})


def test_the_end_of_the_day_releases_what_it_prices_before_it_reports_positions(ice, settles):
    ice.fills(1, order="EARLY", TrdTyp=TAS), settles("16.55")
    ClaimRule.objects.create(firm=ice.first.member.firm, name="All", answer="claim", is_on=True, place=1)
    ice.instructs(10), ice.fills(10, TrdTyp=TAS), ice.ends_day()
    assert [each.kind for each in ice.first.feed()] == ["AllocRpt", "AllocRpt", "PosRpt"]


def test_a_challenged_fill_counts_again_once_the_house_has_given_it_back(ice):
    ice.instructs(10), ice.fills(6)
    ice.giver.does(ice_xml.challenge(ice.giver.last)), ice.fills(4)
    assert state(ice) == ("part-filled", 4)
    ice.ends_day()
    assert ice.given == {"A": 10}


@METHODS
def test_the_parts_of_a_split_fill_stay_in_its_order(ice, method):
    ice.instructs(6, 4, method=method), ice.fills(6)
    ice.giver.does(ice_xml.split(ice.giver.last, ice_xml.own(2, "CLIENT"), ice_xml.own(4, "CLIENT")))
    assert state(ice) == ("part-filled", 6)
    ice.fills(4, 1)
    assert ice.given == {"A": 6, "B": 4}


def test_an_assigned_fill_leaves_its_order(ice):
    ice.instructs(4), ice.fills(6)
    too_many = ice.giver.last
    ice.fills(4)
    ice.giver.clerk.post(
        f"{ice.giver.page_of(too_many)}assign/", {"version": 1, "firm": ice.second.code, "their_account": "X"}
    )
    assert ice.given == {"A": 4}


def test_a_transfer_that_lapses_gives_its_lots_back_to_the_order(cme):
    cme.instructs(10), cme.fills(6), transfers(cme, cme.giver.last, 2), cme.fills(4)
    assert state(cme) == ("part-filled", 8)
    for _ in range(4):
        cme.ends_day()
    assert cme.given == {"A": 10}


def test_a_reversal_that_is_claimed_as_new_lots_gives_the_fill_back(cme):
    cme.instructs(10), cme.fills(6)
    terms = {"buy": 2, "at": "2058", "account": "FILLS", "to": cme.giver}
    reversal = cme.seller.transfers(xml.MINIS, OrigTrdID=cme.seller.last["TrdID"], **terms)
    assert state(cme) == ("part-filled", 4)
    cme.giver.claims(reversal, account="OTHER")
    assert state(cme) == ("part-filled", 6)


def test_a_released_order_keeps_its_lots_when_the_other_firm_asks_for_them_back(cme):
    cme.instructs(10), cme.fills(10)
    terms = {"buy": 10, "at": "2058", "account": "FILLS", "to": cme.giver}
    cme.seller.transfers(xml.MINIS, OrigTrdID=cme.seller.last["TrdID"], **terms)
    assert cells(cme.giver.clerk.opens("/orders/"))["ORD-1"] == ("10", "10", "10", "", "10 unclaimed")


def test_lots_that_come_back_after_the_release_are_a_break(cme):
    cme.fills(12)
    transfer = transfers(cme, cme.giver.last, 2)
    cme.instructs(10), cme.giver.cancels(transfer)
    assert "had 10 lots at the release, and has 12 now" in cme.instruction.cause
    assert cells(cme.giver.clerk.opens("/orders/"))["ORD-1"] == ("12", "10", "10", "", "Break")


@METHODS
@pytest.mark.parametrize("marks", [{"AllocInd": 1}, {"AvgPxInd": 1, "AvgPxGrpID": "G"}], ids=["give-up", "average"])
def test_fills_that_their_platform_marked_are_released_and_a_late_one_is_a_break(desk, method, marks):
    desk.instructs(6, 4, method=method), desk.fills(5, marks=marks), desk.fills(5, 1, marks=marks)
    assert (desk.instruction.state, desk.given) == ("released", {"A": 6, "B": 4})
    desk.fills(1, 2, marks=marks)
    assert "came after the release" in desk.instruction.cause


def test_a_cause_goes_with_the_group_that_it_names_and_a_clerk_then_releases(desk):
    desk.instructs(6, 4), desk.fills(5)
    desk.giver.marks(desk.giver.last, xml.share(desk.first, 5, "HAND")), desk.fills(5), cancels_groups(desk)
    assert (desk.instruction.state, desk.given) == ("to-release", {})
    desk.asks(ReleaseOrder(desk.instruction.number)).or_raise()
    assert desk.given == {"A": 6, "B": 4}


def test_a_break_comes_back_when_the_late_fills_group_is_cancelled(desk):
    desk.instructs(10), desk.fills(10), desk.fills(2)
    desk.giver.instructs("cancel group", desk.giver.marks(desk.giver.last))
    assert desk.instruction.state == "broken"


def test_an_order_whose_only_fill_was_cancelled_starts_again(desk):
    desk.instructs(10)
    wrong = desk.fills(10)
    cancels_groups(desk), desk.platform.does(desk.cancel(wrong))
    desk.instructs(3, 6), desk.fills(9)
    assert (desk.given, desk.member.instructions.current().count()) == ({"A": 3, "B": 6}, 1)


def test_many_marks_review_their_order_once(cme):
    cme.instructs(10), cme.fills(10)
    cme.platform.sends(*(cme.fill(1) for _ in range(12)))
    with CaptureQueriesContext(connection) as queries:
        cme.giver.sends(*map(cme.giver.mark, cme.giver.feed()[-12:]))
    assert (cme.instruction.state, sum("orderinstruction" in each["sql"] for each in queries)) == ("released", 4)


@METHODS
def test_an_option_is_told_from_its_future_on_screen(desk, method):
    option = {"CME": xml.EURO_CALLS, "ICE": ice_xml.SUGAR_PUTS}[desk.house]
    desk.fills(3), desk.fills(10, contract=option)
    address = f"/orders/{desk.house}/{desk.giver.last['TrdID']}/"
    ticket = desk.giver.clerk.opens(address).follow("Give an instruction")
    ticket.press("Give instruction", method=method.value, **rows(desk, 6, 4))
    assert (desk.given, {bool(each.group.strike) for each in desk.allocations}) == ({"A": 6, "B": 4}, {True})


def test_a_spreads_legs_are_an_order_each(ice):
    stands(ice, "100%"), ice.fills(10, contract=ice_xml.CALENDAR)
    for instruction in ice.member.instructions.all():
        ice.asks(ReleaseOrder(instruction.number)).or_raise()
    assert sorted((each.group.direction, each.quantity) for each in ice.allocations) == [("buy", 10), ("sell", 10)]


def test_a_one_sided_trade_counts_once_it_is_claimed_whoever_entered_it(cme):
    cme.first.member.acts_for.add(cme.member)
    terms = {"buy": 10, "at": "2058", "account": "CLIENT", "to": cme.seller, "order": "ORD-1", "reason": None}
    cme.instructs(6, 4)
    block = cme.first.transfers(xml.MINIS, TrdTyp=1, firm=cme.giver.code, **terms)
    assert state(cme) == ("waiting", 0)
    answers = cme.seller.sends(cme.seller.about("22", block, account="X"))
    assert (len(answers), cme.given) == (1, {"A": 6, "B": 4})


def test_a_firms_two_members_have_an_order_each(cme):
    Member.objects.filter(code=cme.seller.code).update(firm=cme.member.firm)
    cme.instructs(10, order="THEIRS"), cme.fills(10, order="THEIRS")
    assert (cme.instruction.state, cme.seller.member.groups.count()) == ("released", 0)
    assert cme.giver.clerk.opens("/orders/").texts(".order-status") == ["No instruction", "10 unclaimed"]


def test_a_best_fit_of_too_many_allocations_is_shown_as_stopped(cme, monkeypatch):
    monkeypatch.setattr(giving_up, "MAX_ALLOCATIONS", 1)
    cme.instructs(6, 4, method=Method.BEST_FIT), cme.fills(10)
    assert "a give-up may make 1" in page_of(cme).follow("Release").text(".release")


def test_an_instruction_that_waits_names_an_order_in_other_capitals(cme):
    cme.instructs(10, order="ord-1"), cme.fills(10)
    page = cme.giver.clerk.opens(f"/orders/CME/{cme.instruction.number}/")
    assert (cme.given, page.text("#other-capitals a")) == ({}, "ORD-1")


def test_the_longest_instruction_that_a_sheet_can_give_is_replaced_on_screen(cme, monkeypatch):
    monkeypatch.setattr("console.screens.grids.MAX_ROWS", 6)
    monkeypatch.setattr("console.screens.orders.ticket.MAX_ROWS", 6)
    cme.instructs(*["16.67%"] * 6), cme.fills(12)
    page_of(cme).follow("Replace instruction").press("Give instruction", order_lots="12")
    assert cme.given == dict.fromkeys("ABCDEF", 2)


def test_a_ticket_releases_at_once_only_at_the_price_that_it_showed(desk):
    wrong = desk.fills(10)
    ticket = page_of(desk).follow("Give an instruction").types(**rows(desk, 6, 4))
    desk.platform.does(desk.cancel(wrong)), desk.fills(10, 4)
    again = ticket.press("Give instruction")
    assert ("fills have changed" in again.text(), desk.member.instructions.count()) == (True, 0)
    again.press("Give instruction")
    assert {each.price for each in desk.allocations} == {desk.price(4)}


class TestStanding:
    def test_it_is_not_for_a_transfer_that_quotes_an_order(self, cme):
        stands(cme, "100%")
        terms = {"sell": 5, "at": "2058", "to": cme.giver}
        offered = cme.first.transfers(xml.MINIS, **terms)
        cme.giver.claims(offered, account="CLIENT", order="ORD-1")
        transfers(cme, cme.giver.last, 2, cme.second)
        assert not cme.member.instructions.exists()

    def test_it_leaves_an_order_that_is_given_up_already(self, ice):
        ice.fills(10)
        ice.giver.marks(ice.giver.last, xml.share(ice.first, 10, "HAND")), stands(ice, "100%"), ice.fills(2)
        assert not ice.member.instructions.exists()

    def test_an_instruction_for_another_order_of_the_same_id_does_not_hold_it_back(self, cme):
        stands(cme, 10), cme.instructs(3, contract=ContractName(product="GC", period="201608"))
        cme.instructs(3, order="ORD-2", direction=Direction.SELL), cme.fills(10), cme.fills(10, order="ORD-2")
        assert cme.given == {"A": 20}


class TestSecondClerk:
    @pytest.fixture(autouse=True)
    def _above_forty(self, db):
        Firm.objects.update(approval_above=40)

    def approves(self, desk):
        approve(Approval.objects.get(), User.objects.create(username="second", firm=desk.member.firm))

    def test_a_typed_instruction_overrules_a_standing_one_that_came_while_it_waited(self, cme):
        stands(cme, "100%")
        assert cme.asks(InstructOrder("ORD-1", cme.to(30, 20), seen_instruction=0), Channel.SCREEN).approval
        cme.fills(50), self.approves(cme)
        assert cme.given == {"A": 30, "B": 20}

    def test_the_click_that_clears_the_last_fill_releases_nothing_until_it_is_approved(self, cme):
        cme.instructs(30, 20), cme.fills(50, TrdTyp=1)
        block = cme.giver.last
        cme.seller.claims(block, account="X"), cme.giver.clerk.opens(cme.giver.page_of(block)).press("Accept")
        assert (state(cme), cme.first.feed()) == (("waiting", 0), [])
        self.approves(cme)
        assert cme.given == {"A": 30, "B": 20}
