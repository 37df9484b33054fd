"""Reads orders from the books."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from hashlib import sha256

from django.db.models import Count, F, Min, Q, Sum
from django.db.models.functions import Greatest

from console.clearing.actions import WINDOW_BUSINESS_DAYS
from console.clearing.choices import State, TradeType
from console.clearing.models import Side
from console.clearing.models.trades import HAS_ORDER, SideQuerySet
from console.orders.models import OrderKey
from console.reference.models import House, Member

# A transfer quotes the order of the trade that it moves, and is no fill of it.
NO_TRANSFER = ~Q(trade__type=TradeType.TRANSFER)
FILL = HAS_ORDER & NO_TRANSFER & Q(state=State.MATCHED)
# A side's columns for an `OrderKey`.
KEY_COLUMNS = (
    *("member", "order_id", "trade__contract", "trade__put_call", "trade__strike"),
    *("direction", "trade__trade_date"),
)
# As `lots_in` counts them.
_LOTS = Greatest("lots_marked", F("quantity") - Greatest("lots_gone", 0))


@dataclass
class Order:
    """An order's totals. Lots that a transfer has taken away do not count."""

    key: OrderKey
    # The trade ID and the time of its first fill.
    number: int
    since: datetime
    fill_count: int = 0
    lots_by_price: Counter[Decimal] = field(default_factory=Counter)
    # By the group's primary key, for the fills that are marked.
    lots_by_group: Counter[int] = field(default_factory=Counter)
    accounts: set[str] = field(default_factory=set)

    @property
    def lots(self) -> int:
        return self.lots_by_price.total()

    @property
    def lots_unmarked(self) -> int:
        return self.lots - self.lots_by_group.total()


def window_start(house: House) -> date:
    """The earliest trade date whose fills can still be marked."""
    return house.business_days_ago(WINDOW_BUSINESS_DAYS)


def orders_among(sides: SideQuerySet) -> list[Order]:
    """In the order of their first fills. `sides` must have all the fills of each."""
    parts = (
        sides.filter(FILL)
        .alias_lots_gone()
        .values_list(*KEY_COLUMNS, "trade__price", "group", "account")
        .annotate(Min("number"), Min("waiting_since"), Count("pk"), Sum("lots_marked"), lots=Sum(_LOTS))
        .order_by("number__min")
    )
    orders: dict[OrderKey, Order] = {}
    for *columns, price, group, account, number, since, count, marked, lots in parts:
        if lots > 0:
            key = OrderKey(*columns)
            order = orders.setdefault(key, Order(key, number, since))
            order.since, order.fill_count = min(order.since, since), order.fill_count + count
            order.lots_by_price[price] += int(lots)
            order.accounts.add(account)
            if group:
                order.lots_by_group[group] += int(marked)
    return list(orders.values())


def orders_named(member: Member, order_id: str, since: date) -> list[Order]:
    # A fill clears on its trade date or later, so the business date lets the index skip the history.
    named = Side.objects.filter(order_id=order_id, business_date__gte=since, member=member)
    return orders_among(named.filter(trade__trade_date__gte=since))


def key_of(side: Side) -> OrderKey:
    trade = side.trade
    terms = trade.contract_id, trade.put_call, trade.strike, side.direction, trade.trade_date
    return OrderKey(side.member_id, side.order_id, *terms)


def sides_of(key: OrderKey) -> SideQuerySet:
    """In any state."""
    same = dict(zip(KEY_COLUMNS, key, strict=True))
    return Side.objects.filter(HAS_ORDER, NO_TRANSFER, business_date__gte=key.trade_date, **same)


def fills_of(key: OrderKey) -> list[Side]:
    sides = sides_of(key).filter(state=State.MATCHED).in_full().with_lots_offset().order_by("number")
    return [side for side in sides if lots_in(side)]


def lots_in(fill: Side) -> int:
    return fill.lots_left + fill.lots_marked


def fingerprint(fills: Iterable[Side]) -> str:
    """Differs once any of the fills has changed, or one has come or gone."""
    return sha256(repr([(fill.number, fill.version, lots_in(fill)) for fill in fills]).encode()).hexdigest()[:16]
