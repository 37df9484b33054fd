from dataclasses import dataclass
from typing import NamedTuple

from console.fixml.elements import Parsed, printable

OURS = "our rule"


@dataclass(frozen=True)
class Finding:
    line: int
    text: str
    # The section of the specification that it rests on, or that the rule is ours.
    source: str

    def __str__(self) -> str:
        return f"{self.text} ({self.source})"


class Fault(NamedTuple):
    """A finding that has no line yet. Without a source, it rests on the section for its kind of request."""

    part: Parsed
    attribute: str | None
    text: str
    source: str | None = None


def quoted(value: str) -> str:
    """The sender's text, made short and fit for one line."""
    return f"“{printable(value[:40])}”"
