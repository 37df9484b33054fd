"""Parses what a clerk types on the bond ticket, and fills the ticket from an existing report."""

import re
from datetime import time
from decimal import Decimal
from typing import Any

from django import forms

from console.exact import plain
from console.fix.codes import PartyRole
from console.reference.models import House
from console.screens.bonds.items import firm_text
from console.screens.forms import FirmField
from console.tabular import parsing
from console.trace.commands import CUSTOMER, Terms
from console.trace.hours import moment_of

_SIZES = {"k": 1_000, "mm": 1_000_000}


def number(text: str) -> Decimal:
    return Decimal(plain(parsing.number(text)))


def bond_price(text: str) -> Decimal:
    """A decimal, or a fraction as dealers quote it: 98 3/4."""
    if not (found := re.fullmatch(r"([0-9]{1,4})[ -]+([0-9]{1,2})/(2|4|8|16|32|64)", text)):
        return number(text)
    whole, numerator, denominator = map(Decimal, found.groups())
    if numerator >= denominator:
        raise parsing.Unreadable(f"{numerator}/{denominator} is a whole point or more.")
    return Decimal(plain(whole + numerator / denominator))


def face_amount(text: str) -> Decimal:
    if re.search(r"[0-9] ?m$", text.lower()):
        raise parsing.Unreadable("M means a thousand to some and a million to others. Write K or MM.")
    sized = re.fullmatch(r"(.+?) ?(k|mm)", text.lower())
    return Decimal(plain(number(sized[1]) * _SIZES[sized[2]])) if sized else number(text)


def clock_time(text: str) -> time:
    found = re.fullmatch(r"([0-9]{1,2})[:.]?([0-5][0-9])(?:[:.]?([0-5][0-9]))? ?(?:([ap])\.?m?\.?)?", text.lower())
    if not found or int(found[1]) > (12 if found[4] else 23):
        raise parsing.Unreadable(f"“{text}” is not a time. Write it like 14:05 or 14:05:30.")
    hour = int(found[1])
    if found[4]:
        hour = hour % 12 + (12 if found[4] == "p" else 0)
    return time(hour, int(found[2]), int(found[3] or 0))


def flag(label: str) -> forms.BooleanField:
    return forms.BooleanField(label=label, required=False)


class ContraField(FirmField):
    def clean(self, value: Any) -> Any:
        is_customer = str(value or "").strip().lower() in ("c", "cust", "customer")
        return CUSTOMER if is_customer else super().clean(value)


def inputs_of(terms: Terms, house: House) -> dict[str, Any]:
    """What a clerk would have typed for these terms."""
    own, contra = terms.own, terms.contra
    executed = moment_of(house, terms.trade_date, terms.executed) if terms.executed else None
    same = ("quantity", "price", "trade_date", "settles", "market", "locked_in", "contra_id", "special_price", "memo")
    typed = {name: getattr(terms, name) for name in (*same, "override", "weighted_average", "position_transfer")}
    for prefix, side in ("", own), ("contra_", contra):
        typed[f"{prefix}give_up"] = side.code_of(PartyRole.GIVE_UP)
        typed[f"{prefix}clearing"] = side.code_of(PartyRole.CLEARING)
        typed |= {f"{prefix}{name}": getattr(side, name) for name in ("branch", "capacity", "commission")}
    return typed | {
        "bond": terms.bond.text,
        "client": own.code_of(PartyRole.REPORTER),
        "contra": firm_text(contra.code_of(PartyRole.CONTRA) or ""),
        "direction": own.direction,
        "executed": f"{executed:%H:%M:%S}",
        "note": own.note,
    }
