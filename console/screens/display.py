"""How templates write prices, money, times and links."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any
from urllib.parse import urlencode

from django import template
from django.forms import BaseForm, BoundField

from console.clearing.choices import PriceType
from console.exact import plain
from console.reference.models import House, Product, Quoting
from console.reference.quotes import quote

register = template.Library()

PRELIMINARY = "Preliminary, until the day's settlement"

# A poll adds these to the page's address, and links must not keep them.
_POLL_PARAMETERS = ("stamp", "shown")


@register.filter
def grouped(number: int | Decimal) -> str:
    return f"{number:,}" if isinstance(number, int) else f"{Decimal(plain(Decimal(number))):,f}"


@register.filter
def is_within(path: str, screen: str) -> bool:
    """Whether it is that screen's address, or of one of its own pages."""
    return path == screen or (screen != "/" and path.startswith(screen))


@register.filter
def signed(lots: int) -> str:
    return f"{lots:+,}" if lots else "0"


@register.filter
def money(amount: Decimal, currency: str) -> str:
    sign, size = "-" if amount < 0 else "", f"{amount.copy_abs():,.2f}"
    return f"{sign}${size}" if currency == "USD" else f"{sign}{size} {currency}"


def amount_line(name: str, amount: Decimal, currency: str) -> tuple[str, str]:
    return f"{name} you {'pay' if amount < 0 else 'receive'}", money(abs(amount), currency)


def price_text(price: Decimal, price_type: str, product: Product) -> str:
    if price_type == PriceType.FIXED_CABINET:
        return "cabinet"
    if price_type == PriceType.VARIABLE_CABINET:
        return f"cabinet {money(price, product.currency)}"
    return quote(price, product)


@register.filter
def quoted(price: Decimal, product: Product) -> str:
    return quote(price, product)


@register.filter
def quoted_fully(price: Decimal, product: Product) -> str:
    """The market's quote, followed by its decimal value if the market quotes in fractions."""
    shown = quote(price, product)
    return shown if product.quoted_in == Quoting.DECIMAL else f"{shown} = {grouped(price)}"


@register.filter
def age(waited: timedelta) -> str:
    minutes = waited // timedelta(minutes=1)
    if minutes < 1:
        return "now"
    if minutes < 120:
        return f"{minutes} min"
    return f"{minutes // 60} h" if minutes < 48 * 60 else f"{waited.days} days"


@register.filter
def duration(taken: timedelta) -> str:
    return age(taken) if taken >= timedelta(minutes=1) else f"{taken.seconds} s"


@register.filter
def clock(moment: datetime, house: House) -> str:
    """The time in the house's zone, with the date unless that is today."""
    local = moment.astimezone(house.zone)
    day = "" if local.date() == house.now().date() else f"{local.day} {local:%b} "
    return f"{day}{local:%H:%M} {house.zone_name}"


@register.simple_tag(takes_context=True)
def here(context: template.Context | dict[str, Any], **changes: Any) -> str:
    """This page's address with some parameters changed. None removes one."""
    request = context["request"]
    query = {**dict(request.GET.lists()), **dict.fromkeys(_POLL_PARAMETERS), **changes}
    kept = {name: value for name, value in query.items() if value is not None}
    return f"{request.path}?{urlencode(kept, doseq=True)}".removesuffix("?")


@register.filter
def hint(field: BoundField, preview: Any) -> tuple[str, str]:
    """What a ticket's preview says at one input: a tone and a text."""
    found: tuple[str, str] = preview.hints.get(field.name, ("", "")) if preview else ("", "")
    return found


@register.filter
def input_of(form: BaseForm, name: str) -> BoundField:
    return form[name]


def long_date(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b %Y}"
