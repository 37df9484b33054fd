"""Columns that are not read, but speak of the same thing as one that is, like `Filled qty` beside `Quantity`.

A row is read again with the rival's cell in that place. If it would then book something else, it is refused.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from console.clearing.choices import Reason
from console.clearing.commands import Command
from console.tabular import parsing
from console.tabular.parsing import Unreadable, keyword
from console.uploads import words
from console.uploads.cells import RowReader
from console.uploads.columns import COLUMNS, NAMING
from console.uploads.kinds import ALLOCATIONS, Kind
from console.uploads.names import Directory
from console.uploads.tables import Table
from console.uploads.wording import ANOTHER_FIGURE, BESIDE_THE_TRADE, OTHER_PARTY, parted, vocabulary, words_in

_DONE = vocabulary("filled executed done traded dealt ausgeführt ausgeführte exécutée")
_FILLED = _DONE | vocabulary("fill exec cum cumulative")
_ENDING = vocabulary("expiry expiration exp expires maturity prompt verfall échéance vencimiento")
_OF_THIS_ROW = vocabulary("last fill filled exec executed execution alloc allocated transfer")
_MENDED = vocabulary("new corrected correct amended revised adjusted actual final override")
_AVERAGE = vocabulary("avg average vwap")
# What may follow the noun of a title without making it another thing, as “type” does in “Price type”.
_TRAILING = (_FILLED | _MENDED | _AVERAGE | OTHER_PARTY) | vocabulary(
    "id code no num number flag ind indicator alloc allocated confirmed matched cleared to signed decimal usd $"
)


@dataclass(frozen=True)
class _Subject:
    # What a title ends with, if it speaks of this.
    nouns: frozenset[str]
    # Words that make it a figure of something else.
    unless: frozenset[str] = frozenset()
    # If there are any, the title needs one of these as well.
    only_with: frozenset[str] = frozenset()


_SUBJECTS = {
    "quantity": _Subject(
        vocabulary("quantity qty lots contracts volume vol size menge anzahl quantité cantidad quantità aantal"),
        ANOTHER_FIGURE
        | vocabulary(
            "total group block parent original orig open remaining leaves unfilled unexecuted available unallocated "
            "left cancelled canceled cxl contract lot tick display implied %"
        ),
    ),
    "price": _Subject(
        vocabulary("price px prc vwap preis kurs prix precio prezzo prijs"),
        ANOTHER_FIGURE | vocabulary("total net all open last cost spread future futures index rounded dirty"),
    ),
    "strike": _Subject(vocabulary("strike strk")),
    "direction": _Subject(
        vocabulary("side direction bs sell action way sens seite"), OTHER_PARTY | {"aggressor", "spread"}
    ),
    "put_call": _Subject(vocabulary("right pc cp put call")),
    "period": _Subject(
        _ENDING | vocabulary("period month mmy delivery"),
        ANOTHER_FIGURE | vocabulary("statement accounting reporting report fiscal booking roll"),
    ),
    "contract": _Subject(
        vocabulary("product symbol ticker contract instrument security description commodity"), ANOTHER_FIGURE
    ),
    "trade_date": _Subject(
        vocabulary("date dt"),
        ANOTHER_FIGURE | {"last", "first"},
        _MENDED | vocabulary("trade traded trading deal fill exec executed original orig"),
    ),
    "account": _Subject(
        vocabulary("account acct acc ac konto compte cuenta"),
        vocabulary("master parent omnibus old previous prev original orig internal executing broker error"),
    ),
    "origin": _Subject(vocabulary("origin")),
    "cti": _Subject(vocabulary("cti")),
    "opposite_firm": _Subject(
        vocabulary("firm member broker fcm clearer counterparty cpty contra up giveup"),
        vocabulary("executing introducing our from"),
        OTHER_PARTY | _MENDED | vocabulary("to give giveup take"),
    ),
}
_LONGEST_RIVAL = 80
_FIGURE = re.compile(r"[-+($ ]*[\d.][-\d.,'+/ )]*(lots?)?", re.IGNORECASE)
_OF_AN_ACCOUNT = ("account", "origin", "cti")


class Rivals:
    def __init__(self, table: Table, kind: Kind, directory: Directory) -> None:
        self._table, self._kind, self._directory = table, kind, directory
        # An allocation books nothing by the terms that it quotes.
        wanted = {*kind.usual, "account"} if kind is ALLOCATIONS else set(kind.columns(directory.member))
        # An average price is read only on an average-price transfer.
        averages = {place: () for name, place in table.places.items() if name == "average_price"}
        found = ((place, self._rivalled(place, cells)) for place, cells in (*table.unread.items(), *averages.items()))
        self.places = {place: name for place, name in found if name and name in wanted}
        self._fills = {place for place, name in self.places.items() if name == "quantity" and self._has(place, _FILLED)}

    @property
    def counts_fills(self) -> bool:
        return bool(self._fills) or self._has(self._table.places["quantity"], _OF_THIS_ROW)

    def doubts(self, row: RowReader, command: Command) -> Iterator[tuple[int, str]]:
        for place, name in self.places.items():
            if (
                place == row.places.get("average_price")
                and words.REASONS.get(keyword(row["reason"])) == Reason.AVERAGE_PRICE
            ):
                continue
            other = row.with_cell(name, place)
            if not other[name]:
                if place in self._fills and any(cell[:1].isdecimal() for cell in self._table.unread[place]):
                    yield place, "Nothing is filled in this row. Delete the row, or if it is to be booked, this column."
            elif self._contradicts(row, other, name, command):
                yield place, self._cause(row, other, name)

    def _rivalled(self, place: int, cells: Collection[str]) -> str | None:
        """The column that this one could stand in for."""
        title = self._table.title(place)
        said = set(words_in(title))
        name = _subject_of(title) or ("direction" if _are_sides(cells) else None)
        if not name:
            return None
        subject = _SUBJECTS[name]
        if said & (BESIDE_THE_TRADE | subject.unless) or (subject.only_with and not said & subject.only_with):
            return None
        # Neither a day of delivery nor the month of trading is the contract's.
        delivered = "delivery" in said and any(map(parsing.is_day, cells))
        if name == "period" and (delivered or {"trade", "month"} <= said):
            return None
        # Beside a fill's own figures, others are of its whole order.
        read = self._table.places.get(name)
        if read is not None and self._has(read, _OF_THIS_ROW) and not said & _MENDED:
            whole = _AVERAGE | {"cum", "cumulative"} | (set() if self._has(read, _FILLED) else _FILLED)
            return None if said & whole else name
        return self._whose(said) + name if name in _OF_AN_ACCOUNT else name

    def _whose(self, said: set[str]) -> str:
        if self._kind is ALLOCATIONS:
            return "our_" if said & {"our", "from"} else "claiming_"
        for party, words_for in ("buyer", {"buy", "buyer", "buying"}), ("seller", {"sell", "seller", "selling"}):
            if party in self._table.places and said & words_for:
                return f"{party}_"
        return "claiming_" if said & (OTHER_PARTY | {"to", "target"}) else ""

    def _has(self, place: int, some: frozenset[str]) -> bool:
        return not some.isdisjoint(words_in(self._table.title(place)))

    def _contradicts(self, row: RowReader, other: RowReader, name: str, command: Command) -> bool:
        cell = other[name]
        if cell == row[name] or len(cell) > _LONGEST_RIVAL or not self._could_be(name, cell, row):
            return False
        if name == "contract" and row[name]:
            # It is one more name for the contract, and not the only one.
            other = other.with_cell(next((each for each in NAMING if not row[each]), name), self._table.places[name])
        # An option's future may be of a later month.
        if command.terms.contract.put_call and {"future", "futures"}.intersection(words_in(other.title(name))):
            return False
        if name == "quantity" and self._counts_units(row, cell):
            return False
        return self._kind.command(other, self._directory) != command or bool(other.faults)

    def _could_be(self, name: str, cell: str, row: RowReader) -> bool:
        """“Limit” is no price, whatever its title. But 0 is a quantity, though none that can be booked."""
        try:
            match name.removeprefix("claiming_").removeprefix("buyer_").removeprefix("seller_"):
                case "quantity" | "price" | "strike":
                    return bool(_FIGURE.fullmatch(parsing.normalized(cell))) and not parsing.is_day(cell)
                case "period":
                    dated = parsing.is_day(cell) or parsing.excel_day(cell)
                    return bool(dated or parsing.period(cell, row.notation.today.year))
                case "trade_date":
                    return bool(parsing.is_day(cell) or parsing.excel_day(cell))
                case "contract":
                    return not cell.isdecimal() and bool(self._directory.mention(cell))
                case "opposite_firm":
                    return self._directory.firm(cell) != self._directory.member.code
                case "account":
                    accounts = (row[each] for each in self._table.places if each.endswith("account"))
                    return " " not in cell and keyword(cell) not in {"", "na", *map(keyword, accounts)}
                case "direction":
                    return keyword(cell) in words.DIRECTIONS
                case "put_call":
                    return keyword(cell) in words.PUT_CALLS and not cell.isdecimal()
                case "origin":
                    return keyword(cell) in words.ORIGINS and (bool(row[name]) or keyword(cell) in ("h", "house"))
                case _:
                    return keyword(cell) in words.CTIS and bool(row[name])
        except Unreadable:
            return False

    def _counts_units(self, row: RowReader, cell: str) -> bool:
        """As “Volume” may give the barrels that the lots come to. Where prices are in cents, they are a hundredfold."""
        instrument = self._directory.instrument(row, None)
        try:
            each = abs(parsing.number(cell) / row.notation.number(row["quantity"], "quantity"))
        except Unreadable:
            return False
        return instrument is not None and each / instrument.product.multiplier in (1, 100)

    def _cause(self, row: RowReader, other: RowReader, name: str) -> str:
        read = next((each for each in (NAMING if name == "contract" else [name]) if row[each]), None)
        said = f"This column is not read, but its “{other[name][:40]}”"
        if read:
            rival = self._table.called(self._table.places[read])
            return f"{said} contradicts “{row[read][:40]}” in {rival}. Delete the column that is not meant."
        return f"{said} would change what is booked. Call the column “{COLUMNS[name].title}”, or delete it."


def _subject_of(title: str) -> str | None:
    """By the title's last noun: “Fill price” is a price, and “Price type” is not."""
    said = set(order := words_in(parted(title)[0]))
    noun = next((word for word in reversed(order) if word not in _TRAILING and not word.isdecimal()), None)
    if noun in (None, "at") and said <= _DONE | _AVERAGE | {"at", "fill"}:
        return "price" if said & _AVERAGE or noun else "quantity" if said & _DONE else None
    if said & {"strike", "strk", "exercise"} and noun in _SUBJECTS["price"].nouns:
        return "strike"
    if noun in ("date", "dt", "day") and (said & _ENDING or ("last" in said and said & {"trade", "trading"})):
        return "period"
    if noun == "name":
        return next((name for name in ("contract", "opposite_firm") if said & _SUBJECTS[name].nouns), None)
    return next((name for name, subject in _SUBJECTS.items() if noun in subject.nouns), None)


def _are_sides(cells: Collection[str]) -> bool:
    return all(keyword(cell) in ("", "buy", "sell", "bought", "sold", "bot", "sld") for cell in cells)
