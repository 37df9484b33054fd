"""The console's own books as a source: what cleared on one day, as it stands now."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import Any

from django.db.models import Q

from console.clearing import positions
from console.clearing.choices import AllocationState, Direction, Role, State, TradeType
from console.clearing.models import Allocation, AllocationSide, Side
from console.reconciliation.lines import CONTRACT_FIELDS, PositionLine, TradeLine
from console.reconciliation.profiles import Profile
from console.reconciliation.source import Source
from console.reference.instruments import Instrument
from console.reference.models import Member, Product

_CLAIMED = (AllocationState.CLAIMED, AllocationState.REVERSING)
_ROWS_PER_QUERY = 2_000
# A file may name any number of days.
_MAX_OTHER_DAYS = 400


def source_of(members: Sequence[Member], day: date, other_days: Collection[date], carried: Collection[str]) -> Source:
    """With the trades of `other_days`, which the other side may name. The `carried` IDs count as the day's own."""
    source = Source(knows_every_trade=True)
    trade_dates = sorted(other_days)[-_MAX_OTHER_DAYS:]
    for line in (each for member in members for each in _lines(member, day, trade_dates)):
        (source.trades if line.business_date == day or line.trade_id in carried else source.others).append(line)
    source.positions = [
        PositionLine(day, member.code, each.account, each.origin, *_contract(each.instrument), each.net)
        for member in members
        for each in positions.of_member(member, day)
    ]
    return source


def tickers_as_codes(members: Sequence[Member]) -> Profile:
    """Maps ZC to C, where that ticker is no product's code and has one meaning."""
    products = set(Product.objects.filter(exchange__house__members__in=members).values_list("symbol", "code"))
    codes, symbols = {code for _, code in products}, [symbol for symbol, _ in products]
    return Profile(symbols={name: code for name, code in products if name not in codes and symbols.count(name) == 1})


def _lines(member: Member, day: date, trade_dates: list[date]) -> Iterator[TradeLine]:
    # Nothing changes before its trade date, so this bound lets the database follow its index of days.
    since = Q(business_date__gte=min([day, *trade_dates]))
    sides = Side.objects.filter(since, Q(business_date=day) | Q(trade__trade_date__in=trade_dates))
    sides = sides.filter(member=member, state=State.MATCHED).select_related("trade")
    for side in sides.prefetch_related("trade__contract__product__exchange").iterator(_ROWS_PER_QUERY):
        yield _of_side(side, member)
    claimed = Allocation.objects.in_full().filter(since, Q(claimed_on=day) | Q(group__trade_date__in=trade_dates))
    for role, own in (Role.EXECUTING, Q(group__member=member)), (Role.CLAIMING, Q(member=member)):
        for allocation in claimed.filter(own, state__in=_CLAIMED).iterator(_ROWS_PER_QUERY):
            yield from _of_allocation(AllocationSide(allocation, role))


def _of_side(side: Side, member: Member) -> TradeLine:
    trade = side.trade
    return TradeLine(
        trade_date=trade.trade_date,
        firm=member.code,
        trade_id=str(side.number),
        side=side.direction,
        quantity=side.quantity,
        price=trade.price,
        account=side.account,
        order_id=side.order_id,
        kind="transfer" if trade.type == TradeType.TRANSFER else "leg" if trade.leg else "trade",
        unique_id=side.secondary_id,
        business_date=side.business_date,
        **dict(zip(CONTRACT_FIELDS, _contract(trade.instrument), strict=True)),
    )


def _of_allocation(ours: AllocationSide) -> Iterator[TradeLine]:
    """A give-up takes the lots out of the executing firm's account, so its side is the opposite of the fills'."""
    allocation, group = ours.allocation, ours.allocation.group
    direction = Direction(group.direction)
    taken = [(each.account, each.lots) for each in allocation.by_account]
    for account, lots in [(group.account, allocation.quantity)] if ours.gives else taken:
        yield TradeLine(
            trade_date=group.trade_date,
            firm=ours.member.code,
            trade_id=str(ours.number),
            side=(direction.opposite if ours.gives else direction).value,
            quantity=lots,
            price=allocation.rounded_price if group.averaged else allocation.price,
            account=account,
            order_id=group.order_id,
            kind="give-up" if ours.gives else "take-up",
            unique_id=ours.secondary_id,
            business_date=allocation.claimed_on,
            **dict(zip(CONTRACT_FIELDS, _contract(group.instrument), strict=True)),
        )


def _contract(instrument: Instrument) -> tuple[Any, Any, Any, Any, Any]:
    product = instrument.product
    put_call = instrument.put_call.value if instrument.put_call else ""
    return product.exchange.code, product.code, instrument.contract.period, put_call, instrument.strike
