"""What a comparison finds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import models

from console.reconciliation.lines import Line, TradeLine


class Kind(models.TextChoices):
    ONLY_OURS = "only ours"
    ONLY_THEIRS = "only theirs"
    DIFFERENT = "different"


class Topic(models.TextChoices):
    TRADE = "trade"
    NET = "net", "Net of the trades"
    CLOSING = "closing", "Closing position"
    SCALE = "scale", "Price scale"


class Finding(NamedTuple):
    """A break, as one comparison sees it. A side has several lines where fills were set against their average."""

    ours: tuple[Line, ...]
    theirs: tuple[Line, ...]
    fields: tuple[str, ...] = ()
    # How the two sides were paired, or why they were not. Empty for a pair with one ID.
    how: str = ""
    topic: str = Topic.TRADE.value

    @property
    def kind(self) -> Kind:
        if self.ours and self.theirs:
            return Kind.DIFFERENT
        return Kind.ONLY_OURS if self.ours else Kind.ONLY_THEIRS

    @property
    def first(self) -> Line:
        return (self.ours or self.theirs)[0]

    @property
    def trade_id(self) -> str:
        """Ours, or else theirs."""
        if self.topic != Topic.TRADE:
            return ""
        return ids_of(self.ours) or ids_of(self.theirs)


class Match(NamedTuple):
    ours: tuple[TradeLine, ...]
    theirs: tuple[TradeLine, ...]
    how: str


@dataclass
class Comparison:
    # What was compared.
    topics: set[str] = field(default_factory=set)
    findings: list[Finding] = field(default_factory=list)
    # How many trades or positions agree by their ID or account.
    agreed: int = 0
    # Those that agree in some other way.
    matches: list[Match] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def ids_of(lines: tuple[Line, ...]) -> str:
    return " ".join(dict.fromkeys(each.trade_id for each in lines if isinstance(each, TradeLine) and each.trade_id))
