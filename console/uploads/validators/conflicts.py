"""Finds unread columns that give the same thing as a column that is read, like `Filled qty` beside `Quantity`.

The row is read a second time with the unread cell in place of the other. If its command then differs, it is refused.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from console.clearing.choices import Reason
from console.tabular import parsing
from console.tabular.parsing import Unreadable, lookup_key
from console.uploads import synonyms
from console.uploads.columns import COLUMNS, PRODUCT_COLUMNS
from console.uploads.kinds import ALLOCATIONS, Kind, RowCommand, contract_of
from console.uploads.lookups import Lookups
from console.uploads.rows import RowReader
from console.uploads.tables import Table
from console.uploads.text import (
    OTHER_FIGURE_WORDS,
    OTHER_PARTY_WORDS,
    UNRELATED_WORDS,
    split_brackets,
    split_words,
    word_set,
)

_EXECUTED = word_set("filled executed done traded dealt ausgeführt ausgeführte exécutée")
_FILLED = _EXECUTED | word_set("fill exec cum cumulative")
_EXPIRY = word_set("expiry expiration exp expires maturity prompt verfall échéance vencimiento")
_OF_ONE_FILL = word_set("last fill filled exec executed execution alloc allocated transfer")
_CORRECTED = word_set("new corrected correct amended revised adjusted actual final override")
_AVERAGE = word_set("avg average vwap")
# Words that may follow a title's noun and leave its meaning, as in “Qty filled”. “Type” in “Price type” does not.
_TRAILING = (_FILLED | _CORRECTED | _AVERAGE | OTHER_PARTY_WORDS) | word_set(
    "id code no num number flag ind indicator alloc allocated confirmed matched cleared to signed decimal usd $"
)


@dataclass(frozen=True)
class _TitlePattern:
    # The title must end with one of these,
    nouns: frozenset[str]
    # have none of these,
    excludes: frozenset[str] = frozenset()
    # and have one of these, if there are any.
    requires: frozenset[str] = frozenset()


_TITLE_PATTERNS = {
    "quantity": _TitlePattern(
        word_set("quantity qty lots contracts volume vol size menge anzahl quantité cantidad quantità aantal"),
        OTHER_FIGURE_WORDS
        | word_set(
            "total group block parent original orig open remaining leaves unfilled unexecuted available unallocated "
            "left cancelled canceled cxl contract lot tick display implied %"
        ),
    ),
    "price": _TitlePattern(
        word_set("price px prc vwap preis kurs prix precio prezzo prijs"),
        OTHER_FIGURE_WORDS | word_set("total net all open last cost spread future futures index rounded dirty"),
    ),
    "strike": _TitlePattern(word_set("strike strk")),
    "direction": _TitlePattern(
        word_set("side direction bs sell action way sens seite"), OTHER_PARTY_WORDS | {"aggressor", "spread"}
    ),
    "put_call": _TitlePattern(word_set("right pc cp put call")),
    "period": _TitlePattern(
        _EXPIRY | word_set("period month mmy delivery"),
        OTHER_FIGURE_WORDS | word_set("statement accounting reporting report fiscal booking roll"),
    ),
    "contract": _TitlePattern(
        word_set("product symbol ticker contract instrument security description commodity"), OTHER_FIGURE_WORDS
    ),
    "trade_date": _TitlePattern(
        word_set("date dt"),
        OTHER_FIGURE_WORDS | {"last", "first"},
        _CORRECTED | word_set("trade traded trading deal fill exec executed original orig"),
    ),
    "account": _TitlePattern(
        word_set("account acct acc ac konto compte cuenta"),
        word_set("master parent omnibus old previous prev original orig internal executing broker error"),
    ),
    "origin": _TitlePattern(word_set("origin")),
    "cti": _TitlePattern(word_set("cti")),
    "opposite_firm": _TitlePattern(
        word_set("firm member broker fcm clearer counterparty cpty contra up giveup"),
        word_set("executing introducing our from"),
        OTHER_PARTY_WORDS | _CORRECTED | word_set("to give giveup take"),
    ),
}
_MAX_CELL_CHARACTERS = 80
_LOOKS_NUMERIC = re.compile(r"[-+($ ]*[\d.][-\d.,'+/ )]*(lots?)?", re.IGNORECASE)
_ACCOUNT_COLUMNS = ("account", "origin", "cti")


class ConflictValidator:
    def __init__(self, table: Table, kind: Kind, lookups: Lookups) -> None:
        self._table, self._kind, self._lookups = table, kind, lookups
        # The terms that an allocation quotes are only compared, and never booked.
        booked = {*kind.template, "account"} if kind is ALLOCATIONS else set(kind.readable_columns(lookups.member))
        unread = dict(table.unread)
        # “Average price” is read only on an average-price transfer. On any other row it may conflict with “Price”.
        if "average_price" in table.indexes:
            unread[table.indexes["average_price"]] = []
        # For each unread column that could stand in for a booked one, its index and that one's name.
        self.columns: dict[int, str] = {}
        for index, cells in unread.items():
            if (name := self._column_for(index, cells)) and name in booked:
                self.columns[index] = name
        self._filled_quantities = {
            index for index, name in self.columns.items() if name == "quantity" and self._title_has(index, _FILLED)
        }

    @property
    def knows_filled(self) -> bool:
        """Whether some column gives the lots that were filled, as against those that were ordered."""
        title = self._table.title_of("quantity")
        return bool(self._filled_quantities) or not _OF_ONE_FILL.isdisjoint(split_words(title))

    def faults(self, row: RowReader, command: RowCommand) -> Iterator[tuple[int, str]]:
        for index, name in self.columns.items():
            if index == row.indexes.get("average_price") and _is_average_price_transfer(row):
                continue
            other = row.with_column(name, index)
            if not other[name]:
                if index in self._filled_quantities and any(cell[:1].isdecimal() for cell in self._table.unread[index]):
                    yield index, "Nothing is filled in this row. Delete the row, or if it is to be booked, this column."
            elif self._contradicts(row, other, name, command):
                yield index, self._cause(row, other, name)

    def _column_for(self, index: int, cells: Collection[str]) -> str | None:
        """The column that this one could stand in for."""
        title = self._table.title(index)
        words = set(split_words(title))
        name = _column_by_noun(title) or ("direction" if _are_sides(cells) else None)
        if not name:
            return None
        pattern = _TITLE_PATTERNS[name]
        if words & (UNRELATED_WORDS | pattern.excludes) or (pattern.requires and not words & pattern.requires):
            return None
        # A delivery date and a “Trade month” are not the contract's month.
        delivered = "delivery" in words and any(map(parsing.is_day, cells))
        if name == "period" and (delivered or {"trade", "month"} <= words):
            return None
        # Beside “Last price”, which is one fill's, “Avg price” is that of the whole order, and no conflict.
        read = self._table.indexes.get(name)
        if read is not None and self._title_has(read, _OF_ONE_FILL) and not words & _CORRECTED:
            of_whole_order = _AVERAGE | {"cum", "cumulative"}
            if not self._title_has(read, _FILLED):
                of_whole_order |= _FILLED
            return None if words & of_whole_order else name
        return self._party_prefix(words) + name if name in _ACCOUNT_COLUMNS else name

    def _party_prefix(self, words: set[str]) -> str:
        if self._kind.gives_up:
            return "our_" if words & {"our", "from"} else "claiming_"
        for party, party_words in ("buyer", {"buy", "buyer", "buying"}), ("seller", {"sell", "seller", "selling"}):
            if party in self._table.indexes and words & party_words:
                return f"{party}_"
        return "claiming_" if words & (OTHER_PARTY_WORDS | {"to", "target"}) else ""

    def _title_has(self, index: int, words: frozenset[str]) -> bool:
        return not words.isdisjoint(split_words(self._table.title(index)))

    def _contradicts(self, row: RowReader, other: RowReader, name: str, command: RowCommand) -> bool:
        cell = other[name]
        if cell == row[name] or len(cell) > _MAX_CELL_CHARACTERS or not self._is_plausible(name, cell, row):
            return False
        if name == "contract" and row[name]:
            # Several columns may name the contract together, so the one that was replaced moves to a free name.
            free_name = next((each for each in PRODUCT_COLUMNS if not row[each]), name)
            other = other.with_column(free_name, self._table.indexes[name])
        # An option's future may be of a later month.
        if contract_of(command).put_call and {"future", "futures"}.intersection(split_words(other.title(name))):
            return False
        if name == "quantity" and self._is_in_physical_units(row, cell):
            return False
        return self._kind.make_command(other, self._lookups) != command or bool(other.faults)

    def _is_plausible(self, name: str, cell: str, row: RowReader) -> bool:
        """Whether the cell holds that kind of value at all: “Limit” is no price, but 0 is a quantity."""
        try:
            match name.removeprefix("claiming_").removeprefix("buyer_").removeprefix("seller_"):
                case "quantity" | "price" | "strike":
                    return bool(_LOOKS_NUMERIC.fullmatch(parsing.normalized(cell))) and not parsing.is_day(cell)
                case "period":
                    dated = parsing.is_day(cell) or parsing.excel_day(cell)
                    return bool(dated or parsing.period(cell, row.notation.today.year))
                case "trade_date":
                    return bool(parsing.is_day(cell) or parsing.excel_day(cell))
                case "contract":
                    return not cell.isdecimal() and bool(self._lookups.parse_name(cell))
                case "opposite_firm":
                    return self._lookups.firm(cell) != self._lookups.member.code
                case "account":
                    accounts = (row[each] for each in self._table.indexes if each.endswith("account"))
                    return " " not in cell and lookup_key(cell) not in {"", "na", *map(lookup_key, accounts)}
                case "direction":
                    return lookup_key(cell) in synonyms.DIRECTIONS
                case "put_call":
                    return lookup_key(cell) in synonyms.PUT_CALLS and not cell.isdecimal()
                case "origin":
                    return lookup_key(cell) in synonyms.ORIGINS and (
                        bool(row[name]) or lookup_key(cell) in ("h", "house")
                    )
                case _:
                    return lookup_key(cell) in synonyms.CTIS and bool(row[name])
        except Unreadable:
            return False

    def _is_in_physical_units(self, row: RowReader, cell: str) -> bool:
        """“Volume” may be the lots in barrels: lots times multiplier, or 100 times that where prices are in cents."""
        instrument = self._lookups.instrument(row, None)
        try:
            per_lot = abs(parsing.number(cell) / row.notation.number(row["quantity"], "quantity"))
        except Unreadable:
            return False
        return instrument is not None and per_lot / instrument.product.multiplier in (1, 100)

    def _cause(self, row: RowReader, other: RowReader, name: str) -> str:
        read = next((each for each in (PRODUCT_COLUMNS if name == "contract" else [name]) if row[each]), None)
        start = f"This column is not read, but its “{other[name][:40]}”"
        if read:
            label = self._table.label(self._table.indexes[read])
            return f"{start} contradicts “{row[read][:40]}” in {label}. Delete the column that is not meant."
        return f"{start} would change what is booked. Call the column “{COLUMNS[name].title}”, or delete it."


def is_price(title: str) -> bool:
    """Whether a title that is not understood may be that of a trade's own price."""
    others = UNRELATED_WORDS | _AVERAGE | _TITLE_PATTERNS["price"].excludes
    return _column_by_noun(title) == "price" and others.isdisjoint(split_words(title))


def _column_by_noun(title: str) -> str | None:
    """By the title's last noun: “Fill price” is a price, and “Price type” is not."""
    outside_brackets, _ = split_brackets(title)
    in_order = split_words(outside_brackets)
    words = set(in_order)
    noun = next((word for word in reversed(in_order) if word not in _TRAILING and not word.isdecimal()), None)
    if noun in (None, "at") and words <= _EXECUTED | _AVERAGE | {"at", "fill"}:
        # “Average” and “Filled at” are prices, and “Filled” is a quantity.
        if noun == "at" or words & _AVERAGE:
            return "price"
        return "quantity" if words & _EXECUTED else None
    if words & {"strike", "strk", "exercise"} and noun in _TITLE_PATTERNS["price"].nouns:
        return "strike"
    if noun in ("date", "dt", "day") and (words & _EXPIRY or ("last" in words and words & {"trade", "trading"})):
        return "period"
    if noun == "name":
        return next((name for name in ("contract", "opposite_firm") if words & _TITLE_PATTERNS[name].nouns), None)
    return next((name for name, pattern in _TITLE_PATTERNS.items() if noun in pattern.nouns), None)


def _is_average_price_transfer(row: RowReader) -> bool:
    return synonyms.REASONS.get(lookup_key(row["reason"])) == Reason.AVERAGE_PRICE


def _are_sides(cells: Collection[str]) -> bool:
    return all(lookup_key(cell) in ("", "buy", "sell", "bought", "sold", "bot", "sld") for cell in cells)
