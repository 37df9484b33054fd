"""The commands of a give-up, for an entrance that has no ticket."""

import pytest

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.clearing.commands import Share
from console.clearing.giving_up import Averaging, Fill, steps_for
from console.engine.pipeline import perform_together
from console.refusals import Refused
from tests.ice import xml


@pytest.fixture(params=["CME", "ICE"])
def firms(request, cedar, birch, alder, juniper, larch, poplar, engine):
    """A firm with two fills of ten lots at one price, and two firms to give them to."""
    for name in "E1", "E2":
        cedar.fills(buy=10) if request.param == "CME" else engine.does(xml.execution(ExecID=name))
    return (cedar, birch, alder) if request.param == "CME" else (juniper, larch, poplar)


def gives_up(giver, shares, averaging=None):
    fills = [Fill(side) for side in giver.member.sides.in_full().order_by("pk")]
    steps = steps_for(fills, tuple(Share(firm.code, lots) for firm, lots in shares), averaging)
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
