"""Refuses a figure that the file gives in another unit than the console's, like `Qty (bushels)`. Nothing is converted.

A unit may be stated in a title's brackets, in a column of units, or in a line above or below the table.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from console.clearing.commands import Instruction
from console.clearing.profiles import profile_of
from console.reference.catalogue import Catalogue
from console.reference.instruments import ContractName, Instrument
from console.reference.models import Contract, Member
from console.refusals import Refused
from console.tabular.parsing import lookup_key, normalized
from console.uploads.kinds import RowCommand, contract_of
from console.uploads.rows import RowReader
from console.uploads.tables import Table
from console.uploads.text import (
    OTHER_FIGURE_WORDS,
    PERCENT_WORDS,
    UNRELATED_WORDS,
    split_brackets,
    split_words,
    word_set,
)

# A price in another unit would differ from the last settlement by at least this factor.
_MAX_RATIO_TO_SETTLEMENT = 5
_FIGURE_COLUMNS = ("quantity", "price", "strike", "average_price", "rounded_price", "residual", "upfront")
_NOT_UNITS = word_set(
    "in of the as a or if to per and only for no number num numeric whole integer int required req optional mandatory "
    "needed signed abs absolute positive negative buy sell pay you fill filled executed exec trade traded transfer "
    "allocated alloc actual gross option options future futures qty quantity price strike n na none 1 2 3"
)
_LOTS = word_set("lot lots contract contracts ct cts ctr kontrakte contrats contratos lotes lotti stück pcs")
_POINTS = word_set("decimal decimals dec point points pts index unit quoted avg average premium")
_FRACTIONS = word_set("32 nds nd 8 ths th eighths thirty seconds fraction fractions fractional ticks")
_PHYSICAL_UNITS = word_set(
    "bushel bushels bu barrel barrels bbl bbls ounce ounces oz ozs troy pound pounds lb lbs gallon gallons gal ton "
    "tons tonne tonnes mt metric kg cwt bales bags mmbtu mwh"
)
_SCALES = word_set("cent cents ¢ usc usx pence bp bps % percent thousands millions hundreds 000 notional nominal")
_CURRENCIES = {
    **{code.lower(): code for code in ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "HKD", "SGD", "BRL")},
    **dict.fromkeys(("$", "us", "dollar", "dollars"), "USD"),
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    **dict.fromkeys(("¥", "yen"), "JPY"),
    "£": "GBP",
}
_KNOWN_UNITS = _PHYSICAL_UNITS | _SCALES | _FRACTIONS | _CURRENCIES.keys()
_UNIT_TITLES = word_set("unit units uom measure einheit unité unidad format notation quotation quoted basis")
_CURRENCY_TITLES = word_set("currency ccy curr cur währung devise moneda")
_FIGURE_NOUNS = {
    "quantity": word_set("quantity quantities qty volume volumes size sizes"),
    "price": word_set("price prices px quoted quotation notation"),
    "strike": word_set("strike strikes"),
}
_WRITTEN_AS_FRACTION = re.compile(r"\d\s*['-]\s*\d|\d/\d")


class _StatedUnit(NamedTuple):
    # The column whose figures it applies to.
    figure: str
    words: frozenset[str]
    # Where it is stated, and the column at which a fault is shown.
    source: str
    column_index: int


class UnitValidator:
    def __init__(self, table: Table, member: Member) -> None:
        self._table, self._member, self._catalogue = table, member, Catalogue(member.house)
        self._instrument, self._settlement = cache(self._find_instrument), cache(self._last_settlement)
        self._table_units = [*self._units_in_titles(), *self._units_in_remarks()]
        self._unit_columns = {index: figure for index in table.unread if (figure := self._figure_measured_by(index))}

    def faults(self, row: RowReader, command: RowCommand) -> Iterator[tuple[int, str]]:
        for unit in *self._table_units, *self._units_in_row(row):
            if row[unit.figure] and (cause := self._cause(unit.figure, unit.words, row, command)):
                yield unit.column_index, f"{unit.source} {cause}"

    def _units_in_titles(self) -> Iterator[_StatedUnit]:
        for name in _FIGURE_COLUMNS:
            title = self._table.title_of(name)
            _, in_brackets = split_brackets(title)
            text = " ".join([*re.findall("[%$€£¥¢]", title), in_brackets])
            without_example = re.sub(r"(?i)\be\.?g\b.*", "", text)
            words = frozenset(split_words(without_example)) - _NOT_UNITS
            if name == "quantity" and self._table.holds_instructions:
                words -= PERCENT_WORDS
            if words:
                yield _StatedUnit(name, words, f"The title “{title[:60]}”", self._table.indexes[name])

    def _units_in_remarks(self) -> Iterator[_StatedUnit]:
        for line in *self._table.headings, *self._table.remarks:
            for name, words in _units_in(line):
                if name in self._table.indexes:
                    yield _StatedUnit(name, words, f"The line “{line[:80]}”", self._table.indexes[name])

    def _units_in_row(self, row: RowReader) -> Iterator[_StatedUnit]:
        for index, name in self._unit_columns.items():
            cell = row.with_column(name, index)[name]
            words = frozenset(split_words(cell)) - _NOT_UNITS
            if words & _KNOWN_UNITS or "units" in words:
                yield _StatedUnit(name, words, f"“{cell[:40]}”", index)

    def _figure_measured_by(self, index: int) -> str | None:
        """For a column of units, such as “Price currency”, the column that it applies to."""
        words = set(split_words(self._table.title(index)))
        named = next((name for name, nouns in _FIGURE_NOUNS.items() if words & nouns), None)
        if words & (UNRELATED_WORDS | OTHER_FIGURE_WORDS | {"contract", "base", "account", "business"}):
            return None
        if words & _CURRENCY_TITLES:
            return "price" if named == "price" or words <= _CURRENCY_TITLES | {"trade", "code"} else None
        if named and words & (_UNIT_TITLES | {"type", "typ"}):
            return named
        # If the quantity is titled “Lots”, a column “Unit” is about the contract's size.
        in_lots = _LOTS.intersection(split_words(self._table.title_of("quantity")))
        return "quantity" if words & _UNIT_TITLES and not in_lots else None

    def _cause(self, name: str, unit: frozenset[str], row: RowReader, command: RowCommand) -> str | None:
        """Why the figure cannot be taken as it stands, if it cannot."""
        instrument = self._instrument(contract_of(command))
        if name == "quantity":
            is_swap = instrument.product.is_swap if instrument else "notional" in unit
            others = unit - _LOTS - {"net", "total"}
            if is_swap:
                others -= {"notional", "nominal", "face", *_CURRENCIES}
            return "says that this is no number of lots. Give the lots, under “Quantity”." if others else None
        if instrument is None or isinstance(command, Instruction):
            return None
        currency = instrument.product.currency
        if {_CURRENCIES[word] for word in unit if word in _CURRENCIES} - {currency}:
            return f"names another currency than the contract's, which is {currency}."
        unit = unit.difference(_CURRENCIES)
        if name in ("residual", "upfront"):
            is_per_lot = name == "residual" and profile_of(self._member).residual_by_lot
            if is_per_lot:
                allowed, expected = _LOTS | {"each", "cash"}, "a contract"
            else:
                allowed, expected = frozenset({"total", "amount", "cash"}), "in all"
            return None if unit <= allowed else f"names another unit than {currency} {expected}."
        return self._price_cause(name, unit, row, instrument)

    def _price_cause(self, name: str, unit: frozenset[str], row: RowReader, instrument: Instrument) -> str | None:
        cell, product = normalized(row[name]), instrument.product
        if unit & OTHER_FIGURE_WORDS - {"quote"}:
            return "says that this is not the trade's own price."
        if "64" in unit:
            return "speaks of 64ths, which are not read. Write true decimals, under a title without a unit."
        if unit <= _POINTS or lookup_key(cell).isalpha() or _WRITTEN_AS_FRACTION.search(cell):
            return None
        if unit & _FRACTIONS and not unit & {"decimal", "decimals"} and re.search(r"[.,]\d*[1-9]", cell):
            return f"speaks of fractions, but “{cell}” is a decimal. Write it like 129'19, or take the unit away."
        price = row.price(name, product)
        if price is None:
            return None
        # An option's premium has no settlement to compare with.
        settlement = self._settlement(instrument.contract) if name == "strike" or not product.is_option else None
        if settlement:
            is_plausible = settlement / _MAX_RATIO_TO_SETTLEMENT < abs(price) < settlement * _MAX_RATIO_TO_SETTLEMENT
        else:
            is_plausible = unit <= _POINTS | _PHYSICAL_UNITS
        if is_plausible:
            return None
        return f"names a unit that may not be that of {product}. Write a true decimal, under a title without a unit."

    def _find_instrument(self, name: ContractName) -> Instrument | None:
        with suppress(Refused):
            return self._catalogue.instrument(name)
        return None

    def _last_settlement(self, contract: Contract) -> Decimal | None:
        """For an option, its future's."""
        future, period = contract.product.underlying, contract.underlying_period or contract.period
        priced = future.contracts.filter(period=period).first() if future else contract
        return priced.settlement_price(self._member.house.business_date) if priced else None


def _units_in(line: str) -> Iterator[tuple[str, frozenset[str]]]:
    """Each figure with its unit, in a line like “Quantities in bushels, prices in cents”."""
    if not re.search(r"(?i)\b(in|units?)\b|\(", line):
        return
    name = None
    found: dict[str, set[str]] = defaultdict(set)
    for word in split_words(line):
        if word in UNRELATED_WORDS:
            name = None
        name = next((each for each, nouns in _FIGURE_NOUNS.items() if word in nouns), name)
        if name and (word in _LOTS or (word in _KNOWN_UNITS and not (word.isdecimal() or word in ("th", "nd")))):
            found[name].add(word)
    for name, unit in found.items():
        if not (name == "quantity" and unit & _LOTS):
            yield name, frozenset(unit)
