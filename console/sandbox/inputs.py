"""Reads a table of the sandbox's file, or the body of a control call. A fault names its key and its cause."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, TypeVar, cast

from console.fixml.dialects import DIALECTS
from console.reference.models import Member

T = TypeVar("T")
M = TypeVar("M", date, time)
_NEEDED: Any = object()


class BadInput(Exception):
    pass


class Inputs:
    """`path` is where the table stands, such as `robots[2]`. Lists count from 1."""

    def __init__(self, table: object, known: Collection[str] | None, path: str = "") -> None:
        if not isinstance(table, Mapping):
            raise BadInput(f"{path or 'The body'} must be a table of keys and values.")
        self._table, self._path = table, path
        for key in table:
            if known is not None and key not in known:
                alike = get_close_matches(str(key), known, n=1)
                advice = f"Did you mean “{alike[0]}”?" if alike else f"The keys are {', '.join(known) or 'none'}."
                raise self.fault(key, f"there is no such key. {advice}")

    def __contains__(self, key: str) -> bool:
        return self._table.get(key) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._table)

    def fault(self, key: str, cause: str) -> BadInput:
        return BadInput(f"{self.path_of(key)}: {cause}")

    def path_of(self, key: str) -> str:
        return f"{self._path}.{key}" if self._path else key

    def text(self, key: str, default: str = _NEEDED, *, length: int = 500) -> str:
        text = self._value(key, default, str, "a text in quotes")
        if len(text) > length or not text.isprintable():
            raise self.fault(key, f"this may have up to {length} printable characters.")
        return text

    def whole(self, key: str, default: int = _NEEDED, *, least: int = 0, most: int = 10**12 - 1) -> int:
        number = self._value(key, default, int, "a whole number")
        if key in self and not least <= number <= most:
            raise self.fault(key, f"this must be from {least:,} to {most:,}.")
        return number

    def number(self, key: str, default: int = _NEEDED, *, most: int) -> Decimal:
        number = Decimal(self._value(key, default, int | Decimal, "a number"))
        if not (number.is_finite() and 0 <= number <= most):
            raise self.fault(key, f"this must be from 0 to {most:,}.")
        return number

    def figure(self, key: str) -> str:
        """A price, which may be written as a number or as a text."""
        return str(self._value(key, _NEEDED, str | int | Decimal, "a price"))

    def flag(self, key: str, default: bool = _NEEDED) -> bool:
        return self._value(key, default, bool, "true or false")

    def day(self, key: str) -> date | None:
        return self._moment(key, date, "a date, like 2016-05-11")

    def time_of_day(self, key: str) -> time | None:
        return self._moment(key, time, "a time without a zone, like 10:00:00")

    def choice(self, key: str, choices: Collection[str], default: str = _NEEDED) -> str:
        return self._chosen(key, self.text(key, default), choices)

    def choices(self, key: str, choices: Collection[str]) -> list[str]:
        """All of them, if the key is left out."""
        chosen = self._value(key, list(choices), list, f"a list of {', '.join(choices)}")
        if not chosen:
            raise self.fault(key, "this list is empty. Leave it out to mean all.")
        return list(dict.fromkeys(self._chosen(key, each, choices) for each in chosen))

    def table(self, key: str) -> "Inputs":
        return Inputs(self._table.get(key, {}), None, self.path_of(key))

    def tables(self, key: str, known: Collection[str], *, most: int) -> list["Inputs"]:
        listed: list[object] = self._value(key, [], list, "a list of tables")
        if len(listed) > most:
            raise self.fault(key, f"this list may have up to {most:,} entries.")
        return [Inputs(each, known, f"{self.path_of(key)}[{place}]") for place, each in enumerate(listed, 1)]

    def member(self, key: str, name: str = "", *, of_futures: bool = True) -> Member:
        """By its house and code, which are the key's value unless `name` has them."""
        name = name or self.text(key)
        house, _, code = name.upper().partition(" ")
        members = Member.objects.select_related("house", "firm").filter(house=house)
        if (member := members.filter(code=Member.full_code(code.strip())).first()) is None:
            codes = ", ".join(members.values_list("code", flat=True)[:20])
            advice = f"{house} has {codes}." if codes else "Give its house and its code, like “CME 995”."
            raise self.fault(key, f"there is no member “{name}”. {advice}")
        if of_futures and house not in DIALECTS:
            raise self.fault(key, f"this must be a member of {' or '.join(DIALECTS)}.")
        return member

    def _chosen(self, key: str, value: object, choices: Collection[str]) -> str:
        for choice in choices:
            if isinstance(value, str) and value.casefold() == choice.casefold():
                return choice
        raise self.fault(key, f"“{value}” is none of {', '.join(choices)}.")

    def _moment(self, key: str, kind: type[M], wanted: str) -> M | None:
        value: Any = self._table.get(key)
        try:
            value = kind.fromisoformat(value) if isinstance(value, str) else value
        except ValueError:
            raise self.fault(key, f"this must be {wanted}.") from None
        is_right = isinstance(value, kind) and not isinstance(value, datetime) and not getattr(value, "tzinfo", None)
        if not (value is None or is_right):
            raise self.fault(key, f"this must be {wanted}.")
        return cast("M | None", value)

    def _value(self, key: str, default: T, kind: Any, wanted: str) -> T:
        if key not in self:
            if default is _NEEDED:
                raise self.fault(key, "this is needed.")
            return default
        value: T = self._table[key]
        # To Python, true is a number.
        if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
            raise self.fault(key, f"this must be {wanted}.")
        return value
