"""A trade at settlement has a preliminary price until the settlement price of its day is entered."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import QuerySet

from console.clearing.books import Books
from console.clearing.choices import Role, State, TradeType
from console.clearing.events import Event, EventType, ExecutionEvent, GroupEvent
from console.clearing.giveups import membership
from console.clearing.giveups.allocations import holdings, post
from console.clearing.models import AllocationSide, Execution, Group, Side, Trade
from console.clearing.trades.amounts import residual_for
from console.reference.models import SettlementPrice

# Sides in other states have left their firms' books, and get no report.
_REPORTED_STATES = (State.UNMATCHED, State.REJECTED, State.MATCHED)


def apply(settlement: SettlementPrice, books: Books) -> list[Event]:
    """A settlement price that is corrected corrects the final prices too."""
    repriced = list(_mispriced(settlement).values_list("pk", flat=True))
    books.update_all(Trade.objects.filter(pk__in=repriced), price=settlement.price, preliminary=False)

    sides = Side.objects.in_full().filter(trade__in=repriced).order_by("pk")
    events: list[Event] = [books.emit(side, EventType.PRICED) for side in sides if side.state in _REPORTED_STATES]
    for execution in Execution.objects.filter(reported_sides__sides__in=sides).distinct().order_by("pk"):
        execution.price = execution.price if execution.is_spread else settlement.price
        books.save_version(execution)
        events.append(ExecutionEvent(EventType.PRICED, execution))
    for group in Group.objects.in_full().filter(sides__in=sides).distinct().order_by("pk"):
        fills: Counter[Decimal] = Counter()
        for price, lots in group.sides.values_list("trade__price", "lots_marked"):
            fills[price] += lots
        membership.price(group, fills)
        events += _reprice_onward(group, books)
    return events


def finalise(books: Books) -> list[Event]:
    """At the end of the day, for trades made after their day's price was entered."""
    return [event for settlement in _entered(books) for event in apply(settlement, books)]


def due(books: Books) -> list[Side]:
    """One side of each trade that `finalise` would price."""
    trades = [key for settlement in _entered(books) for key in _mispriced(settlement).values_list("pk", flat=True)]
    sides = Side.objects.in_full().filter(trade__in=trades, state__in=_REPORTED_STATES).order_by("-pk")
    return list({side.trade_id: side for side in sides}.values())[::-1]


def _entered(books: Books) -> list[SettlementPrice]:
    waiting = Trade.objects.filter(preliminary=True, contract__product__exchange__house=books.house)
    days = waiting.values_list("contract", "trade_date").distinct().order_by("contract", "trade_date")
    entered = [SettlementPrice.objects.filter(contract=contract, date=day).first() for contract, day in days]
    return [settlement for settlement in entered if settlement]


def _mispriced(settlement: SettlementPrice) -> QuerySet[Trade]:
    trades = Trade.objects.filter(type=TradeType.TAS, contract=settlement.contract_id, trade_date=settlement.date)
    return trades.exclude(preliminary=False, price=settlement.price).exclude(sides__state=State.CANCELLED)


def _reprice_onward(first: Group, books: Books) -> Iterator[Event]:
    """Depth first, but without recursion: version 1 let lots be sub-allocated any number of times."""
    walks = [_reprice(first, books)]
    while walks:
        step = next(walks[-1], None)
        if step is None:
            walks.pop()
        elif isinstance(step, Group):
            step.preliminary = first.preliminary
            walks.append(_reprice(step, books))
        else:
            yield step


def _reprice(group: Group, books: Books) -> Iterator[Event | Group]:
    """Yields its events, and each group that an allocation was passed on from."""
    books.save_version(group)
    yield GroupEvent(EventType.PRICED, group)
    for allocation in group.allocations.select_related("member", "exchange").live().order_by("pk"):
        allocation.price, allocation.rounded_price = group.price, group.rounded_price
        paid = holdings(allocation)
        allocation.residual = residual_for(allocation.quantity, group.residual, group.quantity, books.profile)
        if allocation.claimed_on:
            post(allocation, paid, holdings(allocation), books)
        yield from books.emit_both(AllocationSide(allocation, Role.EXECUTING), EventType.PRICED)
        if onward := allocation.onward_group:
            onward.price, onward.rounded_price, onward.residual = group.price, group.rounded_price, allocation.residual
            yield onward
