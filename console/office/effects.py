"""What a request would do, in lines that a second clerk reads before it is done."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NotRequired, TypedDict

from console.clearing import subjects
from console.clearing.events import Event, EventType, GroupEvent
from console.clearing.models import AllocationSide, Execution, Group, Side, Subject
from console.exact import plain
from console.orders.models import OrderInstruction
from console.reference.instruments import Instrument
from console.reference.models import Member, Origin
from console.reference.quotes import quote
from console.refusals import Field, Refused


class Effect(TypedDict):
    # The label of its event type, under the key that is stored.
    news: str
    deal: str
    terms: list[tuple[str, str]]
    # The ID of what it is about, and what the request would replace there. Version 1 stored neither.
    subject: NotRequired[int]
    replaces: NotRequired[list[tuple[str, str]]]


def effects_of(events: list[Event]) -> list[Effect]:
    # A group's alerts only repeat its fills' events, unless the request is about the group itself.
    if events and not isinstance(events[0], GroupEvent):
        events = [each for each in events if not isinstance(each, GroupEvent)]
    return [_effect(event.subject, event.type.label, lots_of(event)) for event in events]


def effects_of_instruction(given: OrderInstruction) -> list[Effect]:
    # A standing instruction may give the order its scheme while this one waits, and is meant to be overruled.
    replaced = given.replaces if given.replaces and not given.replaces.scheme else None
    order = {
        "Method": given.get_method_display(),
        "Contract": str(given.instrument) if given.names_contract else "",
        "Side": given.get_direction_display() if given.names_direction else "",
        "Trade date": str(given.trade_date) if given.names_trade_date else "",
        "Replaces": str(replaced).capitalize() if replaced else "Nothing",
    }
    names = {member.code: member.name for member in given.member.house.members.select_related("firm")}
    effects = [Effect(news="Instruction", deal=f"Order {given.order_id}", terms=_stated(order))]
    for to in given.destinations:
        origin, cti = to.booking.origin, to.booking.cti
        terms = {"Account": to.booking.account, "Its origin": origin and origin.label, "Its CTI": str(cti or "")}
        effects.append(Effect(news="Give up", deal=f"{to.size} to {names[to.firm or '']}", terms=_stated(terms)))
    return effects


def note_what_is_replaced(effects: list[Effect], member: Member) -> None:
    """Call it once the trial is undone, when the books have the old terms again."""
    found = subjects.find_all(member, [effect["subject"] for effect in effects if "subject" in effect])
    for effect in effects:
        if (subject := found.get(effect.get("subject", 0))) and not isinstance(subject, Group):
            lots = subject.allocation.quantity if isinstance(subject, AllocationSide) else subject.quantity
            before, after = _effect(subject, "", lots), dict(effect["terms"])
            changed = [(name, value) for name, value in before["terms"] if after.get(name) != value and name != "Note"]
            is_other_deal = before["deal"] != effect["deal"] and effect["news"] != EventType.MARKED.label
            effect["replaces"] = [("Terms", before["deal"]), *changed] if is_other_deal else changed


def require_effects(shown: Sequence[Effect], effects: Sequence[Effect]) -> None:
    if len(effects) != len(shown) or not all(map(_is_as_shown, effects, shown)):
        raise Refused(Field.VERSION, "It would no longer do what was shown, so nothing was done.")


def lots_of(event: Event) -> int:
    if isinstance(event, GroupEvent):
        return abs(event.change)
    if isinstance(event.subject, Side) and event.type == EventType.MARKED:
        return event.subject.lots_marked or event.subject.quantity
    return event.subject.allocation.quantity if isinstance(event.subject, AllocationSide) else event.subject.quantity


def _is_as_shown(effect: Effect, shown: Effect) -> bool:
    return effect["deal"] == shown["deal"] and dict(shown["terms"]).items() <= dict(effect["terms"]).items()


def _effect(subject: Subject, label: str, lots: int) -> Effect:
    if isinstance(subject, Side):
        deal, terms = _deal(subject.direction, lots, subject.trade.instrument, subject.trade.price), _of_side(subject)
    elif isinstance(subject, AllocationSide):
        group = subject.allocation.group
        deal = _deal(group.direction, lots, group.instrument, subject.allocation.rounded_price)
        terms = _of_allocation_side(subject)
    elif isinstance(subject, Group):
        deal = _deal(subject.direction, lots or subject.quantity, subject.instrument, subject.rounded_price)
        terms = {"Kind": "Group", "Account": subject.account}
    else:
        first = subject.legs[0].trade
        deal, terms = _deal("", lots, first.instrument, subject.price), _of_execution(subject)
    return Effect(news=label, deal=deal, terms=_stated(terms), subject=subject.number)


def _stated(terms: Mapping[str, str | None]) -> list[tuple[str, str]]:
    return [(name, value) for name, value in terms.items() if value]


def _deal(direction: str, lots: int, instrument: Instrument, price: Decimal) -> str:
    return f"{direction.capitalize()} {lots:,} {instrument} at {quote(price, instrument.product)}".strip()


def _of_side(side: Side) -> dict[str, str]:
    return {
        "Kind": side.trade.get_type_display(),
        "With": side.opposite.name if side.opposite else "",
        "Trade date": str(side.trade.trade_date),
        "Account": side.account and f"{side.account} · {side.get_origin_display()} · CTI {side.cti}",
        "Offsets": f"Trade {side.offset_of.number}" if side.offset_of else "",
        "Reason": side.get_reason_display(),
        "Order": side.order_id,
        "Their account": side.claiming_account,
        "Their origin": side.get_claiming_origin_display(),
        "Their CTI": str(side.claiming_cti or ""),
        "Price": "Preliminary" if side.trade.preliminary else "",
        **{f"{kind.label} for you": plain(amount) for kind, amount in side.amounts.items()},
        "Average-price ID": side.average_id,
        "Note": side.note,
    }


def _of_allocation_side(ours: AllocationSide) -> dict[str, str]:
    account, origin, cti = ours.claiming_account
    if ours.gives and not ours.allocation.claimed_on:
        origin, cti = ours.allocation.proposed_origin, ours.allocation.proposed_cti or 0
    booking = {"Claiming account": account, "Its origin": origin and Origin(origin).label, "Its CTI": str(cti or "")}
    if len(ours.claiming_accounts) > 1:
        booking = {
            f"Account {each.account}": f"{each.lots:,} · {Origin(each.origin).label} · CTI {each.cti}"
            for each in ours.claiming_accounts
        }
    return {
        "Kind": "Give-up",
        "To" if ours.gives else "From": ours.other.member.name,
        **booking,
        "Residual for you": plain(ours.residual) if ours.residual else "",
        "Price": "Preliminary" if ours.allocation.group.preliminary else "",
        "Note": ours.allocation.note,
    }


def _of_execution(execution: Execution) -> dict[str, str]:
    buyer, seller = (f"{party.member.name} · {party.account}" for party in execution.buyer_and_seller)
    legs = f"{len(execution.legs)} legs" if execution.is_spread else ""
    terms = {"Kind": execution.get_type_display(), "Spread": legs, "Buyer": buyer, "Seller": seller}
    for name, party in zip(("Buyer", "Seller"), execution.buyer_and_seller, strict=True):
        terms[f"{name}'s origin and CTI"] = f"{party.get_origin_display()} · CTI {party.cti}"
    if execution.is_spread:
        for leg in execution.legs:
            trade = leg.trade
            terms[f"Buyer's leg {trade.leg}"] = _deal(leg.direction, leg.quantity, trade.instrument, trade.price)
    return terms | {"Trade date": str(execution.legs[0].trade.trade_date)}
