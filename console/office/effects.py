"""What a request would do, in lines that a second clerk reads before it is done."""

from decimal import Decimal
from typing import TypedDict

from console.clearing.events import Event, GroupEvent
from console.clearing.models import End, Execution, Group, Side
from console.exact import plain
from console.reference.instruments import Instrument
from console.reference.quotes import quote


class Effect(TypedDict):
    news: str
    deal: str
    terms: list[tuple[str, str]]


def effects_of(events: list[Event]) -> list[Effect]:
    # A group's alerts only echo its fills, unless the request is about the group itself.
    told = (
        events if isinstance(events[0], GroupEvent) else [each for each in events if not isinstance(each, GroupEvent)]
    )
    return [_effect(event) for event in told]


def lots_of(event: Event) -> int:
    if isinstance(event, GroupEvent):
        return abs(event.change)
    return event.subject.allocation.quantity if isinstance(event.subject, End) else event.subject.quantity


def _effect(event: Event) -> Effect:
    subject, lots = event.subject, lots_of(event)
    if isinstance(subject, Side):
        deal, terms = _deal(subject.direction, lots, subject.trade.instrument, subject.trade.price), _of_side(subject)
    elif isinstance(subject, End):
        group = subject.allocation.group
        deal, terms = _deal(group.direction, lots, group.instrument, subject.allocation.rounded_price), _of_end(subject)
    elif isinstance(subject, Group):
        deal = _deal(subject.direction, lots or subject.quantity, subject.instrument, subject.rounded_price)
        terms = {"Kind": "Group", "Account": subject.account}
    else:
        first = subject.legs[0].trade
        deal, terms = _deal("", lots, first.instrument, subject.price), _of_execution(subject)
    return Effect(news=event.news.label, deal=deal, terms=[(name, value) for name, value in terms.items() if value])


def _deal(direction: str, lots: int, instrument: Instrument, price: Decimal) -> str:
    return f"{direction.capitalize()} {lots:,} {instrument} at {quote(price, instrument.product)}".strip()


def _of_side(side: Side) -> dict[str, str]:
    return {
        "Kind": side.trade.get_type_display(),
        "With": side.opposite.name if side.opposite else "",
        "Trade date": str(side.trade.trade_date),
        "Account": side.account and f"{side.account} · {side.get_origin_display()} · CTI {side.cti}",
        "Their account": side.claiming_account,
        **{f"{kind.label} for you": plain(amount) for kind, amount in side.amounts.items()},
        "Average-price ID": side.average_id,
        "Note": side.note,
    }


def _of_end(end: End) -> dict[str, str]:
    return {
        "Kind": "Give-up",
        "To" if end.gives else "From": end.other.member.name,
        "Claiming account": end.allocation.account,
        "Note": end.allocation.note,
    }


def _of_execution(execution: Execution) -> dict[str, str]:
    buyer, seller = (f"{party.member.name} · {party.account}" for party in execution.buyer_and_seller)
    legs = f"{len(execution.legs)} legs" if execution.is_spread else ""
    return {"Kind": execution.get_type_display(), "Spread": legs, "Buyer": buyer, "Seller": seller}
