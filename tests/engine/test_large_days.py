"""Whatever the house has accepted, its day closes."""

from decimal import Decimal

from console.clearing import positions
from console.clearing.end_of_day import steps
from console.clearing.giveups import membership, suballocations
from console.clearing.models import Allocation, Group, Posting
from console.engine.end_of_day import end_day, preview_end_of_day
from console.reference.models import House, SettlementPrice
from console.verify import first_fault
from tests import xml
from tests.ice import xml as ice


def end(code):
    return end_day(code, House.objects.get(code=code).business_date)


def settle(price):
    """As if it had been entered before the trades, so that the end of the day applies it."""
    group = Group.objects.first()
    SettlementPrice.objects.filter(contract=group.contract, date=group.trade_date).delete()
    SettlementPrice.objects.bulk_create([SettlementPrice(contract=group.contract, date=group.trade_date, price=price)])


def fill(engine, desk, name, **terms):
    engine.does(ice.execution(ExecID=name, **terms))
    return desk.last


def average(desk, trade):
    return desk.mark(trade, AvgPxInd=1, AvgPxGrpID="HUGE")


def test_an_average_with_a_trade_at_settlement_leaves_room_for_its_residual(engine, juniper, monkeypatch):
    juniper.does(average(juniper, fill(engine, juniper, "A", lots=10**11, at="16.77")))
    at_settlement = fill(engine, juniper, "B", lots=1, at="16.77", TrdTyp=15)
    assert "may have at most 89,206,066,012 lots" in juniper.is_refused(average(juniper, at_settlement)).refusal

    # Version 1 took it.
    monkeypatch.setattr(membership, "_require_room_for_final_price", lambda group, side: None)
    juniper.does(average(juniper, at_settlement))
    settle(Decimal("16.78"))
    end("ICE")
    assert Group.objects.get().residual == Decimal("1120000000000.00")


def passed_on(desks, times):
    """Each firm claims the last allocation, and sub-allocates it to the other."""
    for turn in range(times):
        taker, next_one = desks[turn % 2], desks[1 - turn % 2]
        taker.instructs("claim", offered := taker.last, account="A")
        answer = taker.sends(taker.instruction("sub-allocate", offered, xml.share(next_one, 1)))
    return answer[0]


def test_lots_are_sub_allocated_only_so_often(cedar, birch):
    cedar.marks(cedar.fills(buy=1), xml.share(birch, 1))
    assert not passed_on([birch, cedar], 20).refusal
    assert "20 times in a row" in passed_on([birch, cedar], 1).refusal


def test_a_chain_of_any_length_gets_its_final_price(engine, juniper, larch, monkeypatch):
    """Version 1 had no limit. The chain is copied, since it would take long to enter."""
    juniper.marks(fill(engine, juniper, "A", lots=1, at="16.77", TrdTyp=15), xml.share(larch, 1))
    monkeypatch.setattr(suballocations, "MAX_SUB_ALLOCATIONS_IN_A_ROW", 2_000)
    passed_on([larch, juniper], 2)
    group, allocation = Group.objects.latest("pk"), Allocation.objects.latest("pk")
    for _ in range(1_000):
        group.pk, group.source = None, allocation
        group.save(force_insert=True)
        allocation = Allocation.objects.get(pk=allocation.pk)
        allocation.pk, allocation.group = None, group
        allocation.save(force_insert=True)
    assert Group.objects.get(pk=group.pk).preliminary
    settle(Decimal("16.8"))
    end("ICE")
    assert set(Allocation.objects.values_list("price", flat=True)) == {Decimal("16.8")}


def test_residuals_add_up_past_64_bits(alder, birch):
    birch.claims(alder.transfers(amounts={"CRES": "-0.01"}))
    # Twenty of these are more cents than 200,000 of the largest that can be entered.
    own, huge = Posting.objects.get(member=alder.member), Decimal("9999999999999999.99")
    for _ in range(20):
        own.pk, own.quantity, own.residual = None, 0, huge
        own.save(force_insert=True)
    [position] = positions.of_member(alder.member, own.business_date)
    assert position.residual == 20 * huge - Decimal("0.01")
    assert end("CME")


def test_what_lapses_is_cancelled_chunk_by_chunk(alder, birch, cedar, monkeypatch):
    monkeypatch.setattr(steps, "_ROWS_PER_QUERY", 3)
    alder.sends(*[xml.transfer()] * 5)
    cedar.marks(cedar.fills(buy=10), *[xml.share(birch, 1)] * 7)
    for _ in range(3):
        end("CME")
    due = {label: each.first_lines for label, each in preview_end_of_day("CME").steps.items()}
    assert end("CME").steps == due
    assert [len(lines) for lines in due.values() if lines] == [5, 7]
    assert (Group.objects.get().allocated, birch.received().count("cancelled"), first_fault()) == (0, 12, None)
