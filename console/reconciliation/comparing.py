"""Compares two sources, by trade or by position."""

from datetime import date

from django.db import models

from console.reconciliation.matching.positions import compare_positions
from console.reconciliation.matching.results import Comparison
from console.reconciliation.matching.trades import compare_trades
from console.reconciliation.source import Source


class By(models.TextChoices):
    TRADE = "trade", "By trade"
    POSITION = "position", "By position"


class NotComparable(Exception):
    pass


def compare(ours: Source, theirs: Source, by: str, day: date | None = None) -> Comparison:
    """`day` picks the closing positions of a source that reports several days."""
    for side, source in ("Our", ours), ("Their", theirs):
        if source.errors and not (source.trades or source.positions):
            raise NotComparable(f"{side} side holds an error and no trades. {source.errors[0]}")
        if source.has_only_positions and by == By.TRADE:
            raise NotComparable(
                f"{side} side holds positions and no trades, so compare by position. If its rows are trades, a "
                "profile can name their price and ID."
            )
        if source.has_only_positions and source.closing(day) is None:
            raise NotComparable(f"{side} side has no positions for {day}.")
    return compare_trades(ours, theirs) if by == By.TRADE else compare_positions(ours, theirs, day)
