from datetime import date
from decimal import Decimal

import pytest

from console.engine.business_day import set_business_date
from tests.xml import EURO_CALLS, SWAP, transfer


def amounts(**written):
    return {kind: Decimal(amount) for kind, amount in written.items()}


@pytest.mark.parametrize(
    ("terms", "premium"),
    [
        ({"buy": 25, "at": "0.036"}, "-112500"),
        ({"sell": 25, "at": "0"}, "0"),
        # One contract is worth 0.005, which rounds up before it is multiplied.
        ({"sell": 1000, "at": "0.00000004"}, "10"),
        ({"sell": 10, "at": "9999999", "PxTyp": 10}, "62.50"),
        ({"sell": 10, "at": None, "PxTyp": 10}, "62.50"),
        ({"buy": 10, "at": "3", "PxTyp": 11}, "-30"),
    ],
)
def test_the_premium_is_mirrored(alder, birch, terms, premium):
    assert alder.transfers(EURO_CALLS, **terms).amounts == {"PREM": Decimal(premium)}
    assert birch.last.amounts == {"PREM": -Decimal(premium)}


def test_a_fixed_cabinet_does_not_swallow_a_price(alder):
    cabinet = alder.transfers(EURO_CALLS, at="9999999", PxTyp=10)
    assert "price type" in alder.is_refused(alder.about("20", cabinet, at="0.01")).refusal
    assert "LastPx" in alder.is_refused(alder.about("20", cabinet, PxTyp=2)).refusal
    assert alder.updates(cabinet, at="0.01", PxTyp=2).amounts == amounts(PREM="57500")


def test_a_swap_has_four_amounts(alder, birch):
    swap = alder.transfers(SWAP, sell=3750000, at="96.5", amounts={"IPMT": "105150.00"})
    assert swap.amounts == amounts(CRES="2025", IPMT="105150", ICPN="-26812.50", TVAR="129937.50")
    assert birch.last.amounts == amounts(CRES="-2025", IPMT="-105150", ICPN="26812.50", TVAR="-129937.50")
    assert alder.updates(swap, at="97").amounts == amounts(
        CRES="20587.5", IPMT="105150", ICPN="-26812.5", TVAR="111375"
    )


def test_a_swaps_upfront_payment_is_worked_out_unless_sent(alder):
    swap = alder.transfers(SWAP, buy=3750000, at="96.5")
    assert swap.amounts == amounts(IPMT="-103125", ICPN="26812.50", TVAR="-129937.50")
    assert alder.updates(swap, at="97").amounts["IPMT"] == Decimal("-84562.50")
    assert "upfront" in alder.is_refused(transfer(SWAP, at="96.5", amounts={"CRES": "1"})).refusal


def test_a_swap_is_not_booked_on_stale_figures(alder):
    swap = alder.transfers(SWAP, sell=3750000, at="96.5", amounts={"IPMT": "105150"})
    assert "upfront payment again" in alder.is_refused(alder.about("20", swap, buy=3750000)).refusal
    set_business_date("CME", date(2016, 6, 20))
    assert "coupon dates are past" in alder.is_refused(transfer(SWAP, at="96.5")).refusal
