"""Typed access to an element's attributes. A malformed value raises `Refused`, naming its field."""

import re
from datetime import date, datetime, tzinfo
from decimal import Decimal
from enum import Enum
from typing import TypeVar

from console.fixml.codes import Codes
from console.fixml.elements import Parsed, parsed
from console.refusals import Field, Refused

T = TypeVar("T", bound=Enum)
_NUMBER = re.compile(r"[+-]?([0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30})")
_DATE = re.compile(r"([0-9]{4}-?[0-9]{2}-?[0-9]{2})(Z|[+-][0-9:]{2,5}|T.*)?")
_NOTHING = parsed("<None/>")


class Node:
    """An element, or the lack of one: every value of a missing element is None."""

    def __init__(self, element: Parsed | None) -> None:
        self.element = _NOTHING if element is None else element
        self._values = dict(self.element.items())
        self._children: dict[object, list[Node]] | None = None

    def __bool__(self) -> bool:
        return self.element is not _NOTHING

    def all(self, tag: str, **where: str) -> list["Node"]:
        if self._children is None:
            self._children = {}
            for child in self.element:
                self._children.setdefault(child.tag, []).append(Node(child))
        nodes = self._children.get(tag, [])
        for name, value in where.items():
            nodes = [node for node in nodes if node._values.get(name, "").strip() == value]
        return nodes

    def first(self, tag: str, **where: str) -> "Node":
        found = self.all(tag, **where)
        return found[0] if found else _MISSING

    def party(self, role: str) -> "Node":
        """The party with this role. Of several, the one named by its market ID (Src="C") is preferred."""
        parties = self.all("Pty", R=role)
        if len(parties) > 1:
            parties = [party for party in parties if party.text("Src") == "C"] or parties
        return parties[0] if parties else _MISSING

    def text(self, name: str) -> str | None:
        return self._values.get(name, "").strip() or None

    def capitals(self, name: str) -> str | None:
        text = self.text(name)
        return text and text.upper()

    def code(self, name: str, codes: Codes[T], field: Field) -> T | None:
        text = self.capitals(name)
        if text and text not in codes.meanings:
            raise self._unreadable(name, field, f"one of {codes}")
        return codes.meanings[text] if text else None

    def decimal(self, name: str, field: Field) -> Decimal | None:
        text = self.text(name)
        if text and not _NUMBER.fullmatch(text):
            raise self._unreadable(name, field, "a plain decimal number, like 1285.3")
        return Decimal(text) if text else None

    def integer(self, name: str, field: Field) -> int | None:
        number = self.decimal(name, field)
        if number is not None and number != int(number):
            raise self._unreadable(name, field, "a whole number")
        return None if number is None else int(number)

    def day(self, name: str, field: Field) -> date | None:
        if not (text := self.text(name)):
            return None
        try:
            found = _DATE.fullmatch(text)
            return date.fromisoformat(found[1] if found else "")
        except ValueError:
            raise self._unreadable(name, field, "a date, like 2016-05-11") from None

    def moment(self, name: str, field: Field, zone: tzinfo) -> datetime | None:
        """A time without an offset is in the given zone."""
        if not (text := self.text(name)):
            return None
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            moment = None
        if moment is None or not 1970 <= moment.year < 2200:
            raise self._unreadable(name, field, "a time, like 2016-05-11T10:00:00-05:00")
        return moment if moment.tzinfo else moment.replace(tzinfo=zone)

    def _unreadable(self, name: str, field: Field, expected: str) -> Refused:
        return Refused(field, f"{name} is “{(self.text(name) or '')[:40]}”, and must be {expected}.")


_MISSING = Node(None)
