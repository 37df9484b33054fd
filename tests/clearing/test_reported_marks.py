"""A fill that its platform reports with a mark."""

from itertools import count

import pytest

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.clearing.models import Group
from console.engine.end_of_day import end_day
from console.engine.pipeline import perform
from console.fixml.dialects import dialect_of
from console.fixml.documents import Message
from console.office import steps
from console.verify import first_fault
from tests import xml
from tests.ice import xml as ice
from tests.office.test_claim_rules import rule
from tests.orders.desks import OrderDesk


class Market:
    """A platform, a firm that buys, the firm that sells, and one to give up to."""

    def __init__(self, platform, buyer, seller, third, contract, prices):
        self.platform, self.buyer, self.seller, self.third = platform, buyer, seller, third
        self.contract, self.prices, self._numbers = contract, prices, count(1)

    def report(self, *shares, contract=None, terms=(), theirs=(), order="O1", **marks):
        sides = (
            xml.reported_side(1, self.buyer, "FILLS", *shares, ClOrdID=order, **marks),
            xml.reported_side(2, self.seller, **dict(theirs)),
        )
        terms = {"ExecID": f"X{next(self._numbers)}", "at": self.prices[0], **dict(terms)}
        return xml.execution(contract or self.contract, *sides, buyer=None, seller=None, **terms)

    def fills(self, *shares, **marks):
        return self.platform.does(self.report(*shares, **marks))

    def corrects(self, *inside, **terms):
        return self.platform.does(xml.amendment("20", *inside, **terms))

    def buyer_marks(self, **marks):
        self.buyer.does(xml.trade_report("20", TrdID=self.side.number, side=marks))

    @property
    def side(self):
        return self.buyer.member.sides.earliest("number")

    @property
    def groups(self):
        return [(group.average_id, group.fills) for group in Group.objects.live().order_by("number")]

    @property
    def panel(self):
        return self.buyer.clerk.opens(f"/trades/{self.buyer.member.house_id}/{self.side.number}/")


@pytest.fixture
def cme(hazel, cedar, elm, birch):
    yield Market(hazel, cedar, elm, birch, xml.MINIS, ["2058", "2058.25"])
    assert first_fault() is None


@pytest.fixture
def at_ice(engine, juniper, maple, larch):
    yield Market(engine, juniper, maple, larch, ice.SUGAR, ["16.77", "16.78"])
    assert first_fault() is None


@pytest.fixture(params=["cme", "at_ice"])
def market(request):
    return request.getfixturevalue(request.param)


def test_it_is_marked_as_it_clears_and_only_its_firm_hears_of_that(market):
    assert len(market.platform.sends(market.report(AllocInd=1))) == 1
    assert (market.buyer.received(), market.seller.received()) == (["cleared", "marked", "opened"], ["cleared"])
    _, marked, alert = market.buyer.feed()
    assert (marked.kind, marked["RptSide/AllocInd"], alert["GrpQty"]) == ("TrdCaptRpt", "1", "10")
    assert market.platform.received() == ["submitted"]
    assert "It was marked for give-up, as the platform asked" in market.panel.text(".history")


def test_a_mark_that_is_off_does_nothing(market):
    market.fills(AllocInd=0, AvgPxInd=0)
    assert market.buyer.received() == ["cleared"]


def test_a_repeated_report_is_marked_once(market):
    report = market.report(AllocInd=1)
    assert market.platform.sends(report) == market.platform.sends(report)
    assert market.buyer.received() == ["cleared", "marked", "opened"]


def test_each_side_joins_its_own_average(market):
    for price in market.prices:
        market.fills(AvgPxInd=1, AvgPxGrpID="B", theirs={"AvgPxInd": 1, "AvgPxGrpID": "S"}, terms={"at": price})
    assert market.groups == [(name, dict.fromkeys(market.prices, 10)) for name in "BS"]


def test_a_mark_on_the_report_itself_is_for_both_sides(at_ice):
    at_ice.fills(terms={"AvgPxInd": 1, "LinkID": "AM"})
    assert [name for name, _ in at_ice.groups] == ["AM", "AM"]


def test_an_average_without_an_id_is_the_orders_at_cme_and_a_flag_at_ice(cme, at_ice):
    for market in cme, at_ice:
        market.fills(AvgPxInd=1)
        assert market.side.averaged
    assert cme.groups == [("O1", {"2058": 10})]
    assert at_ice.buyer.received() == ["cleared", "marked"]


def test_a_directed_mark_gives_it_up_and_the_other_firms_rule_claims(market):
    rule(market.third)
    market.fills(xml.share(market.third, account="THEIRS"), AllocInd=2)
    assert market.third.received() == ["allocated", "claimed"]
    assert (market.buyer.positions(), list(market.third.positions().values())) == ({}, [10])


def test_several_shares_split_it_at_ice(at_ice):
    at_ice.fills(ice.own(4, "J2"), ice.alloc("132", 6), AllocInd=2)
    assert (at_ice.side.state, at_ice.third.last["Alloc/Qty"]) == ("split", "6")


@pytest.mark.parametrize(
    ("marks", "cause"),
    [({"AvgPxInd": 1, "AvgPxGrpID": "A" * 21}, "characters"), ({"AllocInd": 2}, "at least one allocation")],
)
def test_a_refused_mark_leaves_the_fill_cleared_and_its_panel_says_why(market, marks, cause):
    market.fills(theirs={"AllocInd": 1}, **marks)
    assert (market.buyer.received(), market.seller.received()) == (["cleared"], ["cleared", "marked", "opened"])
    assert list(market.buyer.positions().values()) == [10]
    assert cause in market.panel.text("dl.terms")


def test_a_refused_share_undoes_its_mark(market):
    market.fills(xml.share("NOBODY"), AllocInd=2)
    assert (market.groups, market.side.mark) == ([], "")


@pytest.mark.parametrize("by_rule", [False, True])
def test_a_held_spread_is_marked_leg_by_leg_when_it_clears(cme, by_rule):
    if by_rule:
        rule(cme.seller)
    share = xml.share(cme.third, 4)
    cme.fills(share, contract=xml.spread(SubTyp="BF"), terms={"TrdTyp": 1, "at": 0}, AllocInd=2)
    assert not cme.groups
    assert "marked when it clears" in cme.panel.text("dl.terms")
    for firm in [cme.buyer] if by_rule else [cme.buyer, cme.seller]:
        firm.does(xml.trade_report("22", TrdID=firm.last["TrdID"], account="A"))
    assert [each["Alloc/Qty"] for each in cme.third.feed()] == ["4", "8", "4"]


def test_a_held_trade_that_is_corrected_is_marked_when_it_clears_again(cme):
    for firm in cme.buyer, cme.seller:
        rule(firm)
    cme.fills(terms={"TrdTyp": 1}, AllocInd=1)
    cme.corrects(LastQty=7)
    assert cme.groups == [("", {"2058": 7})]


def test_the_platform_cancels_a_fill_that_it_marked(market):
    for _ in range(2):
        market.fills(AllocInd=1)
    market.platform.does(xml.amendment("10"))
    assert market.buyer.received()[-3:] == ["unmarked", "shrank", "broken"]
    assert market.groups == [("", {market.prices[0]: 10})]
    assert market.platform.received()[-1:] == ["broken"]


def test_the_platform_cancels_it_on_a_later_day_too(market):
    market.fills(AllocInd=1)
    house = market.buyer.member.house
    end_day(house.code, house.business_date)
    market.platform.does(xml.amendment("10"))
    assert (market.side.state, market.groups) == ("cancelled", [])


def test_a_corrected_fill_is_marked_again_at_its_new_terms(market):
    market.fills(AvgPxInd=1, AvgPxGrpID="AM")
    market.corrects(LastPx=market.prices[1], LastQty=7)
    assert market.buyer.received()[3:] == ["unmarked", "cancelled", "corrected", "marked", "opened"]
    assert [each["LastPx"] for each in market.buyer.feed() if each.kind == "TrdCaptRpt"][2:4] == market.prices
    assert market.groups == [("AM", {market.prices[1]: 7})]
    assert "unmarked, so that the platform could change it" in market.panel.text(".history")


def test_a_correction_puts_a_mark_on_and_takes_it_off(market):
    market.fills()
    market.corrects(xml.tag("RptSide", Side=1, AllocInd=1))
    assert len(market.groups) == 1
    market.corrects(xml.tag("RptSide", Side=1, AllocInd=0))
    assert not market.groups


def test_a_refused_correction_leaves_the_mark_on(market):
    market.fills(AllocInd=1)
    market.platform.is_refused(xml.amendment("20", LastQty=0))


def test_a_complete_average_is_reopened_unless_it_is_allocated(market):
    for price in market.prices:
        market.fills(AvgPxInd=1, AvgPxGrpID="AM", terms={"at": price})
    group = market.buyer.last
    market.buyer.instructs("complete", group)
    market.buyer.instructs("allocate", group, xml.share(market.third, 1))
    assert "in a group" in market.platform.is_refused(xml.amendment("10")).refusal
    market.buyer.instructs("cancel", market.buyer.last)
    market.platform.does(xml.amendment("10"))
    assert market.buyer.received()[-4:] == ["reopened", "unmarked", "shrank", "broken"]


def test_a_fill_that_is_given_up_stays(market):
    market.fills(xml.share(market.third), AllocInd=2)
    market.fills(AllocInd=1)
    assert "in a group" in market.platform.is_refused(xml.amendment("10")).refusal


@pytest.mark.parametrize("cancels_group", [False, True])
def test_a_correction_does_not_undo_the_firms_own_unmarking(market, cancels_group):
    market.fills(AllocInd=1)
    market.buyer.instructs("cancel group", market.buyer.last) if cancels_group else market.buyer_marks(AllocInd=0)
    market.corrects(xml.tag("RptSide", Side=1, AllocInd=1), LastQty=7)
    assert not market.groups


def test_a_mark_that_the_firm_has_changed_is_the_firms(market):
    market.fills(AvgPxInd=1, AvgPxGrpID="AM")
    market.buyer_marks(AvgPxInd=1, AvgPxGrpID="PM")
    assert "must unmark it first" in market.platform.is_refused(xml.amendment("10")).refusal


def test_the_mark_survives_an_approvals_storage_and_is_written_again(market):
    member, report = market.platform.member, market.report(xml.share(market.third, 10, "B"), AllocInd=2)
    [command] = steps.restored(steps.stored([dialect_of(member).read(Message(report), member).command]))
    perform(command, Actor(member, Channel.UPLOAD, "test"))
    assert 'AllocInd="2"' in member.journal.get(direction="in").body
    assert market.third.last["Alloc/Qty"] == "10"


@pytest.mark.parametrize("house", ["CME", "ICE"])
@pytest.mark.parametrize("marks", ['AllocInd="1"', 'AvgPxInd="1"'])
def test_an_instruction_releases_an_order_whose_fills_come_marked(db, house, marks):
    order = OrderDesk(house)
    order.instructs(6, 4)
    for ticks in 0, 1:
        order.platform.does(order.fill(5, ticks).replace('ClOrdID="ORD-1"', f'ClOrdID="ORD-1" {marks}'))
    assert (order.given, first_fault()) == ({"A": 6, "B": 4}, None)
