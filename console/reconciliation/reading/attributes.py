"""The parts that a house's reports share. They are read leniently, and only a value that is damaged is refused."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from console.exact import QUANTITY_LIMIT
from console.fixml import codes
from console.fixml.codes import Party
from console.fixml.elements import Parsed, printable
from console.reconciliation.reading.messages import name_of
from console.tabular.parsing import Unreadable

_MAX_CHARACTERS = 200
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?")
_PUT_CALLS = {code: each.value for code, each in codes.PUT_CALL.meanings.items()} | {"OP": "put", "OC": "call"}
_ACCOUNT = Party.ACCOUNT.value

Children = dict[str, list[Parsed]]
Getter = Callable[..., Any]


def children_of(element: Parsed) -> Children:
    children: Children = {}
    for child in element:
        children.setdefault(name_of(child.tag), []).append(child)
    return children


def parties_in(elements: Any) -> dict[str, str]:
    """By role. Of the trade feed's two accounts, the one with Src="C" counts."""
    parties: dict[str, str] = {}
    for party in elements:
        role = party.get("R")
        if role not in parties or (role == _ACCOUNT and party.get("Src") == "C"):
            parties[role] = party.get("ID")
    return parties


def instrument_in(children: Children) -> Getter:
    return children["Instrmt"][0].get if "Instrmt" in children else dict[str, str]().get


def read_contract(get: Getter) -> tuple[str, str, str, str, Decimal | None]:
    strike = get("StrkPx") or get("Strk")
    return _contract_of(get("Exch"), get("ID") or get("Sym"), get("MMY"), get("PutCall"), get("CFI"), strike)


@lru_cache(maxsize=4096)
def _contract_of(*texts: str | None) -> tuple[str, str, str, str, Decimal | None]:
    exchange, product, period, put_call, cfi, strike = map(read_text, texts)
    if len(period) == 8 and period.endswith("00"):
        period = period[:6]
    kind, level = _PUT_CALLS.get(put_call or cfi[:2], ""), read_number(strike, "StrkPx")
    # Some systems send a strike of 0 with every future.
    return exchange, product, period, kind, level if level or kind else None


def read_text(value: str | None) -> str:
    if value and len(value) > _MAX_CHARACTERS:
        raise Unreadable(f"“{printable(value[:20])}…” has more than {_MAX_CHARACTERS} characters.")
    return value.strip() if value else ""


@lru_cache(maxsize=512)
def read_day(text: str | None, name: str) -> date | None:
    try:
        return date.fromisoformat(bare[:10] if "-" in bare[:5] else bare) if (bare := read_text(text)) else None
    except ValueError:
        raise Unreadable(f"{name} is “{printable(text or '')[:40]}”, which is not a date.") from None


@lru_cache(maxsize=8192)
def read_number(text: str | None, name: str) -> Decimal | None:
    if not (bare := read_text(text)):
        return None
    if not _NUMBER.fullmatch(bare):
        raise Unreadable(f"{name} is “{printable(bare[:40])}”, which is not a number.")
    return Decimal(bare)


@lru_cache(maxsize=4096)
def read_lots(text: str | None) -> int:
    lots = read_number(text, "a quantity") or 0
    if not 0 <= lots < QUANTITY_LIMIT or lots % 1:
        raise Unreadable(f"the quantity {text} is not a whole number of lots.")
    return int(lots)
