"""The commands of a give-up, for an entrance that has no ticket."""

from collections import Counter
from decimal import Decimal

import pytest

from console.clearing import giving_up
from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.clearing.commands import Booking, Share
from console.clearing.giving_up import Averaging, Fill, grid_for, steps_for
from console.clearing.models import Allocation, Group
from console.engine.pipeline import perform_together
from console.refusals import Refused
from tests.ice import xml


@pytest.fixture(params=["CME", "ICE"])
def firms(request, cedar, birch, alder, juniper, larch, poplar, engine):
    """A firm with two fills of ten lots at one price, and two firms to give them to."""
    for name in "E1", "E2":
        cedar.fills(buy=10) if request.param == "CME" else engine.does(xml.execution(ExecID=name))
    return (cedar, birch, alder) if request.param == "CME" else (juniper, larch, poplar)


def gives_up(giver, shares, averaging=None, **how):
    fills = [Fill(side) for side in giver.member.sides.in_full().order_by("pk")]
    steps = steps_for(fills, tuple(Share(firm.code, lots) for firm, lots in shares), averaging, **how)
    perform_together(steps, Actor(giver.member, Channel.UPLOAD, "clerk"))
    return [type(step).__name__ for step in steps]


def offered_to(firm):
    return sorted(firm.member.allocations.values_list("quantity", flat=True))


def test_all_to_one_firm_to_give_up_as_it_is_marked(firms):
    giver, first, _ = firms
    assert gives_up(giver, [(first, 20)]) == ["Mark", "Mark"]
    assert offered_to(first) == [10, 10]


def test_an_average_is_completed_and_then_allocated(firms):
    giver, first, second = firms
    assert gives_up(giver, [(first, 13), (second, 7)], Averaging("A1")) == ["Mark", "Mark", "CompleteGroup", "Allocate"]
    assert (offered_to(first), offered_to(second)) == ([13], [7])


def test_the_shares_take_no_more_than_the_fills_have(firms):
    giver, first, second = firms
    with pytest.raises(Refused, match="take 21 lots, and the ticked trades have 20"):
        gives_up(giver, [(first, 20), (second, 1)])


@pytest.fixture(params=["CME", "ICE"])
def order(request, cedar, birch, alder, juniper, larch, poplar, engine):
    """A firm with 102 lots at three prices, in four groups since one fill is a pit trade. And two other firms."""
    fills = [(40, 0, None), (20, 1, None), (31, 3, None), (11, 1, "P")]
    for number, (lots, ticks, venue) in enumerate(fills):
        if request.param == "CME":
            cedar.fills(buy=lots, at=2058 + ticks * Decimal("0.25"), SesSub=venue)
        else:
            engine.does(xml.execution(ExecID=number, lots=lots, at=Decimal(1677 + ticks) / 100, SesSub=venue))
    return (cedar, birch, alder) if request.param == "CME" else (juniper, larch, poplar)


@pytest.mark.parametrize("best_fit", [False, True])
@pytest.mark.parametrize("sizes", [(51, 34, 17), (5, 1, 7)], ids=["all", "some"])
def test_at_several_prices_each_share_gets_exactly_its_lots_as_the_grid_shows(order, sizes, best_fit):
    giver, first, second = order
    shares = tuple(
        Share(firm.code, lots, Booking(account))
        for firm, lots, account in zip((first, second, giver), sizes, "ABC", strict=True)
    )
    fills = [Fill(side) for side in giver.member.sides.in_full().order_by("pk")]
    shown = grid_for(fills, shares, best_fit=best_fit)
    perform_together(steps_for(fills, shares, best_fit=best_fit), Actor(giver.member, Channel.UPLOAD, "clerk"))
    booked = {account: Counter() for account in "ABC"}
    for allocation in Allocation.objects.all():
        booked[allocation.account][allocation.price] += allocation.quantity
    assert [lots.total() for lots in booked.values()] == list(sizes)
    assert list(booked.values()) == [row.lots_by_price for row in shown.rows]
    assert Group.objects.count() == 4
    # Only where one price has two groups can an account have two allocations at it.
    assert Allocation.objects.count() <= shown.allocations + 1


def test_best_fit_for_one_account_makes_one_allocation_for_each_price(firms):
    giver, first, _ = firms
    assert gives_up(giver, [(first, 20)], best_fit=True) == ["Mark", "Mark", "Allocate"]
    assert offered_to(first) == [20]


def test_a_give_up_makes_only_so_many_allocations(order, monkeypatch):
    giver, first, second = order
    monkeypatch.setattr(giving_up, "MAX_ALLOCATIONS", 5)
    with pytest.raises(Refused, match=r"would make 6 allocations.* Best fit makes fewer"):
        gives_up(giver, [(first, 50), (second, 52)])
