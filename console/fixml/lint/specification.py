"""The form in which `cme` and `ice` state what their house's specification asks of a request."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from console.fixml.formats import Format
from console.fixml.lint.findings import Fault
from console.fixml.nodes import Node

Check = Callable[[Node], Iterator[Fault]]


class Allowed(NamedTuple):
    """What a house takes in one attribute, where that differs from the vocabulary."""

    values: Iterable[str] | Format
    source: str | None = None


class Kind:
    """A kind of request: its section, its own checks, and for each element what that must have.

    `Pty=24` asks for a party in that role, `Pty=24/Sub=26` for such a Sub in it, and `SecTyp|CFI` for either.
    """

    def __init__(self, title: str, source: str, *checks: Check, **needs: str) -> None:
        self.title, self.source, self.checks = title, source, checks
        self.needs = {tag: names.split() for tag, names in needs.items()}


@dataclass(frozen=True)
class Specification:
    house: str
    # By the narrowest key that fits: `Alloc/Pty=22.ID`, `Pty=22.ID`, `Pty.ID` or `ID`.
    allowed: Mapping[str, Allowed]
    kind_of: Callable[[Node], Kind]
