"""How templates write prices, money, times and links."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django import template
from django.forms import BoundField
from django.http import QueryDict
from django.urls import reverse

from console.clearing.models import Side
from console.clearing.words import PriceType, Role, State
from console.reference.models import House, Product
from console.reference.quotes import quote

register = template.Library()

# What a poll adds to the page's address, which no link may keep.
_POLL_PARAMETERS = ("stamp", "shown")

_STATUSES: dict[tuple[str, str], tuple[str, str]] = {
    (Role.CLAIMING, State.UNMATCHED): ("Waiting for you", "attention"),
    (Role.EXECUTING, State.UNMATCHED): ("Waiting for them", "quiet"),
    (Role.CLAIMING, State.REJECTED): ("Rejected by you", "quiet"),
    (Role.EXECUTING, State.REJECTED): ("Rejected", "bad"),
}


@register.filter
def grouped(number: int) -> str:
    return f"{number:,}"


def money(amount: Decimal, currency: str) -> str:
    return f"${abs(amount):,.2f}" if currency == "USD" else f"{abs(amount):,.2f} {currency}"


def amount_line(name: str, amount: Decimal, currency: str) -> tuple[str, str]:
    return f"{name} you {'pay' if amount < 0 else 'receive'}", money(amount, currency)


def price_text(price: Decimal, price_type: str, product: Product) -> str:
    if price_type == PriceType.FIXED_CABINET:
        return "cabinet"
    if price_type == PriceType.VARIABLE_CABINET:
        return f"cabinet {money(price, product.currency)}"
    return quote(price, product)


@register.filter
def price(side: Side) -> str:
    return price_text(side.trade.price, side.trade.price_type, side.trade.contract.product)


@register.filter
def headline(side: Side) -> str:
    return f"{side.get_direction_display()} {side.quantity:,} {side.trade.instrument} at {price(side)}"


@register.filter
def status(side: Side) -> tuple[str, str]:
    """The state in words, and its tone."""
    tone = "good" if side.state == State.MATCHED else "quiet"
    return _STATUSES.get((side.role, side.state), (side.get_state_display(), tone))


@register.filter
def opposite(side: Side) -> str:
    return f"{side.opposite.firm.short_name} {side.opposite.code}" if side.opposite else "Conversion"


@register.filter
def age(waited: timedelta) -> str:
    minutes = waited // timedelta(minutes=1)
    if minutes < 1:
        return "now"
    if minutes < 120:
        return f"{minutes} min"
    return f"{minutes // 60} h" if minutes < 48 * 60 else f"{waited.days} days"


@register.filter
def clock(moment: datetime, house: House) -> str:
    """The house's time, with the day unless that is its today."""
    local = moment.astimezone(house.zone)
    day = "" if local.date() == house.now().date() else f"{local.day} {local:%b} "
    return f"{day}{local:%H:%M} {house.zone_name}"


@register.filter
def key(side: Side) -> str:
    return f"{side.member.house_id}-{side.number}"


@register.filter
def link(side: Side, name: str = "trade") -> str:
    return reverse(name, args=[side.member.house_id, side.number])


@register.simple_tag(takes_context=True)
def here(context: template.Context, **changes: Any) -> str:
    """This page's address with some parameters changed. None removes one."""
    request = context["request"]
    query: QueryDict = request.GET.copy()
    for name, value in {**dict.fromkeys(_POLL_PARAMETERS), **changes}.items():
        query.setlist(name, [] if value is None else [str(value)])
    return f"{request.path}?{query.urlencode()}".removesuffix("?")


@register.filter
def hint(field: BoundField, preview: Any) -> tuple[str, str]:
    """What a ticket's preview says at one input: a tone and a text."""
    found: tuple[str, str] = preview.hints.get(field.name, ("", "")) if preview else ("", "")
    return found
