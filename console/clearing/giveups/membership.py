"""Which group a marked trade belongs in, and what its coming or going does to that group."""

from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from console.clearing.actions import what_is_left
from console.clearing.books import Books
from console.clearing.choices import Direction, GroupState, PriceType, TradeType, lots_left
from console.clearing.events import EventType, GroupEvent
from console.clearing.giveups.averages import Average
from console.clearing.models import Group, Side
from console.clearing.models.giveups import GroupQuerySet
from console.exact import CENT, MONEY_LIMIT, QUANTITY_LIMIT, is_money, is_price, plain
from console.refusals import Field, Refused
from console.storage.sql import PreparedFilter

# What the trades of one group have in common, by the group's columns, with the word that a refusal uses.
_SAME_POSITION = {
    "member": "member",
    "contract": "contract",
    "put_call": "contract",
    "strike": "contract",
    "direction": "side",
}
_SAME_IN_AVERAGE = {
    **_SAME_POSITION,
    "trade_date": "trade date",
    "account": "account",
    "origin": "origin",
}
_SAME_IN_GIVE_UP = {
    **_SAME_IN_AVERAGE,
    "price": "price",
    "price_type": "price",
    "trade_type": "trade type",
    "venue": "venue",
    "cti": "CTI",
    "order_id": "order",
}
_LIVE_GROUP = PreparedFilter(lambda: Group.objects.in_full().live().order_by("pk"))


def misfit(side: Side, first: Side, *, averaged: bool) -> str | None:
    """Why a trade cannot be in one group with another, if it cannot."""
    if averaged and side.trade.price_type != PriceType.PER_UNIT:
        return "a cabinet has no price to average"
    return _difference(side, first, _SAME_IN_AVERAGE if averaged else _SAME_IN_GIVE_UP)


def unlike(side: Side, first: Side) -> str | None:
    """Why the lots of two trades cannot be shared out together, even from a group each."""
    return _difference(side, first, {**_SAME_POSITION, "price_type": "kind of price"})


def _difference(side: Side, first: Side, common: Mapping[str, str]) -> str | None:
    ours, theirs = _traits(side), _traits(first)
    return next((f"it has another {word}" for column, word in common.items() if ours[column] != theirs[column]), None)


def by_group(sides: Iterable[Side]) -> list[list[Side]]:
    """As marks for give-up would gather them."""
    groups: dict[tuple[object, ...], list[Side]] = {}
    for side in sides:
        groups.setdefault(tuple(_shared_with_group(side, "").values()), []).append(side)
    return list(groups.values())


def groups_like(side: Side, average_id: str) -> GroupQuerySet:
    """Those that gather trades like this one, cancelled or not: average-price groups, if there is an ID."""
    return Group.objects.in_full().filter(**_shared_with_group(side, average_id))


def group_for(side: Side, average_id: str) -> Group | None:
    """The one that the side would join."""
    return _LIVE_GROUP.first(**_shared_with_group(side, average_id))


def _shared_with_group(side: Side, average_id: str) -> dict[str, Any]:
    traits = _traits(side)
    common = {column: traits[column] for column in (_SAME_IN_AVERAGE if average_id else _SAME_IN_GIVE_UP)}
    return {**common, "average_id": average_id, "source": None}


def join(side: Side, average_id: str, books: Books, seen_version: int | None = None) -> GroupEvent:
    """With what is left of the side. `seen_version` is the group's as a screen showed it, or 0 if it showed none."""
    if not side.lots_left:
        raise Refused(Field.MARK, what_is_left(side))
    if cause := misfit(side, side, averaged=bool(average_id)):
        raise Refused(Field.MARK, f"This trade cannot be averaged: {cause}.")
    group = group_for(side, average_id)
    if group and average_id and group.state == GroupState.COMPLETE:
        raise Refused(Field.AVERAGE_ID, f"Group {group.number} is complete. Reopen it, or use another ID.")
    if seen_version not in (None, group.version if group else 0):
        now = f"Group {group.number} has this ID now, with {group.quantity:,} lots" if group else "Its group has gone"
        raise Refused(Field.AVERAGE_ID, f"{now}. That was not shown, so nothing was done. Look at the preview again.")
    event_type = EventType.GREW if group else EventType.OPENED
    if group is None:
        group = Group(
            **_traits(side),
            exchange=side.trade.contract.product.exchange,
            number=books.next_id(),
            averaged=bool(average_id),
            average_id=average_id,
        )
        books.move(group, GroupState.OPEN if average_id else GroupState.COMPLETE)
    if average_id:
        _require_room_for_final_price(group, side)
    side.group, side.lots_marked = group, side.lots_left
    _add(group, side.trade.price, side.lots_marked, books)
    return GroupEvent(event_type, group, side.lots_marked, side)


def _require_room_for_final_price(group: Group, joining: Side) -> None:
    """A settlement price can move an average's residual to a tick on each lot, and the house cannot refuse that."""
    product = joining.trade.contract.product
    most = int(MONEY_LIMIT / (product.tick * product.multiplier + CENT))
    if group.quantity + joining.lots_left <= most:
        return
    if joining.trade.type == TradeType.TAS or (group.pk and group.sides.filter(trade__type=TradeType.TAS).exists()):
        raise Refused(Field.QUANTITY, f"An average with a trade at settlement may have at most {most:,} lots.")


def leave(side: Side, group: Group, books: Books) -> GroupEvent:
    lots = side.lots_marked
    if not group.can_spare(lots):
        text = f"Group {group.number} needs this trade: its allocations have {lots_left(group.free)} free."
        raise Refused(Field.MARK, text)
    if group.averaged and group.state == GroupState.COMPLETE:
        raise Refused(Field.MARK, f"Group {group.number} is complete. Reopen it first.")
    if group.quantity == lots:
        books.move(group, GroupState.CANCELLED)
    elif group.averaged:
        # An average quotes the order, type and venue of its first fill, which may be the one that leaves.
        traits = _traits(group.sides.in_full().exclude(pk=side.pk).earliest("pk"))
        # The firm of an earlier allocation still sees the group's order, and must not learn of another.
        if traits["order_id"] != group.order_id and group.allocations.exists():
            traits["order_id"] = ""
        for column, value in traits.items():
            setattr(group, column, value)
    _add(group, side.trade.price, -lots, books)
    side.group, side.lots_marked = None, 0
    return GroupEvent(EventType.SHRANK if group.quantity else EventType.CANCELLED, group, -lots, side)


def price(group: Group, fills: Mapping[Decimal, int]) -> None:
    group.fills = {plain(at): lots for at, lots in fills.items()}
    if fills:
        average = Average(group.contract.product, Direction(group.direction), fills)
        group.price, group.rounded_price, group.residual = average.price, average.rounded_price, average.residual


def _traits(side: Side) -> dict[str, Any]:
    trade = side.trade
    shared = ("contract", "put_call", "strike", "trade_date", "price", "price_type", "venue", "session")
    return {
        **side.booked,
        **{column: getattr(trade, column) for column in shared},
        "member": side.member,
        "direction": side.direction,
        "trade_type": trade.type,
        "of_legs": bool(trade.leg),
    }


def _add(group: Group, at: Decimal, lots: int, books: Books) -> None:
    group.quantity, group.business_date = group.quantity + lots, books.business_date
    if group.quantity >= QUANTITY_LIMIT:
        raise Refused(Field.QUANTITY, "A group's quantity may have at most twelve digits.")
    price(group, Counter(group.lots_by_price) + Counter({at: lots}))
    if not (is_price(group.rounded_price) and is_money(group.residual)):
        raise Refused(Field.PRICE, "The group's rounded price or residual would be too large.")
    books.save_version(group)
