"""Trades, positions and breaks as tables. The titles are the fields' names, which read back as an export's."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from console.exact import PRICE_PLACES, plain, rounded
from console.reconciliation.lines import Line, PositionLine, TradeLine, as_text
from console.reconciliation.matching.results import Finding
from console.tabular.sheets import Cell, Sheet

# What a break shows of each side.
TERMS = TradeLine._fields[: TradeLine._fields.index("kind")]
FINDING_TITLES = (
    *("break", "trade_id", "fields", "about", "how"),
    *(f"{side}_{name}" for side in ("our", "their") for name in TERMS),
)


def trades_sheet(trades: Iterable[TradeLine]) -> Sheet:
    return Sheet("Trades", TradeLine._fields, trades)


def positions_sheet(positions: Iterable[PositionLine]) -> Sheet:
    return Sheet("Positions", (*PositionLine._fields[:-2], "net"), (each[:-1] for each in positions))


def finding_cells(finding: Finding) -> list[Cell]:
    about = [finding.kind.value, finding.trade_id, " ".join(finding.fields), str(finding.topic), finding.how]
    return [*about, *(value_of(side, name) for side in (finding.ours, finding.theirs) for name in TERMS)]


def value_of(lines: Sequence[Line], name: str) -> Cell:
    """Of several lines: their total, their average price, or each value that they have. A position has a sign."""
    if not lines:
        return None
    if name == "quantity":
        return sum(each.quantity if isinstance(each, TradeLine) else each.lots for each in lines)
    values = list(dict.fromkeys(getattr(each, name, None) for each in lines))
    if len(values) == 1:
        only: Cell = values[0]
        return only
    if name == "price" and None not in values:
        trades = [each for each in lines if isinstance(each, TradeLine)]
        worth = sum((Fraction(each.price or 0) * each.quantity for each in trades), Fraction())
        return Decimal(plain(rounded(worth / sum(each.quantity for each in trades), PRICE_PLACES)))
    return " ".join(filter(None, map(as_text, values)))
