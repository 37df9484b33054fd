"""Which group a marked trade belongs in, and what its coming or going does to that group."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from console.clearing.averages import Average
from console.clearing.books import Books
from console.clearing.events import GroupEvent, News, save
from console.clearing.models import Group, Side
from console.clearing.words import Direction, GroupState, PriceType, lots_left
from console.exact import QUANTITY_LIMIT, is_money, is_price, plain
from console.refusals import Field, Refused

# What the trades of one group have in common, by the group's columns.
_AVERAGED = {
    "member": "member",
    "contract": "contract",
    "put_call": "contract",
    "strike": "contract",
    "direction": "side",
    "trade_date": "trade date",
    "account": "account",
    "origin": "origin",
}
_GIVEN_UP = {
    **_AVERAGED,
    "price": "price",
    "price_type": "price",
    "trade_type": "trade type",
    "venue": "venue",
    "cti": "CTI",
    "order_id": "order",
}


def misfit(side: Side, first: Side, *, averaged: bool) -> str | None:
    """Why a trade cannot be in one group with another, if it cannot."""
    if averaged and side.trade.price_type != PriceType.PER_UNIT:
        return "a cabinet has no price to average"
    ours, theirs = _traits(side), _traits(first)
    common = _AVERAGED if averaged else _GIVEN_UP
    return next((f"it has another {word}" for column, word in common.items() if ours[column] != theirs[column]), None)


def group_for(side: Side, average_id: str) -> Group | None:
    """The live group that the side would join: an average-price group if it has an ID."""
    traits = _traits(side)
    common = {column: traits[column] for column in (_AVERAGED if average_id else _GIVEN_UP)}
    return Group.objects.in_full().live().filter(source=None, average_id=average_id, **common).first()


def join(side: Side, average_id: str, books: Books) -> GroupEvent:
    if cause := misfit(side, side, averaged=bool(average_id)):
        raise Refused(Field.MARK, f"This trade cannot be averaged: {cause}.")
    group = group_for(side, average_id)
    news = News.GREW if group else News.OPENED
    if group is None:
        group = Group(
            **_traits(side),
            exchange=side.trade.contract.product.exchange,
            number=books.next_id(),
            averaged=bool(average_id),
            average_id=average_id,
        )
        books.move(group, GroupState.OPEN if average_id else GroupState.COMPLETE)
    elif average_id and group.state == GroupState.COMPLETE:
        raise Refused(Field.AVERAGE_ID, f"Group {group.number} is complete. Reopen it, or use another ID.")
    _add(group, side.trade.price, side.quantity, books)
    side.group = group
    return GroupEvent(news, group, side.quantity, side)


def leave(side: Side, group: Group, books: Books) -> GroupEvent:
    if group.free < side.quantity:
        text = f"Group {group.number} needs this trade: its allocations have {lots_left(group.free)} free."
        raise Refused(Field.MARK, text)
    if group.averaged and group.state == GroupState.COMPLETE:
        raise Refused(Field.MARK, f"Group {group.number} is complete. Reopen it first.")
    if group.quantity == side.quantity:
        books.move(group, GroupState.CANCELLED)
    elif group.averaged:
        # An average quotes the order, type and venue of its first fill, which may be the one that leaves.
        for column, value in _traits(group.sides.in_full().exclude(pk=side.pk).earliest("pk")).items():
            setattr(group, column, value)
    _add(group, side.trade.price, -side.quantity, books)
    side.group = None
    return GroupEvent(News.SHRANK if group.quantity else News.CANCELLED, group, -side.quantity, side)


def price(group: Group, fills: Mapping[Decimal, int]) -> None:
    group.fills = {plain(at): lots for at, lots in fills.items()}
    if fills:
        average = Average(group.contract.product, Direction(group.direction), fills)
        group.price, group.rounded_price, group.residual = average.price, average.rounded_price, average.residual
        if not (is_price(group.rounded_price) and is_money(group.residual)):
            raise Refused(Field.PRICE, "The group's rounded price or residual would be too large.")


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
    save(group)
