"""What a file says of its figures' units: in a title's brackets, in a column of units, or in a line beside the table.

Nothing is converted. A unit must be the console's own, or the row is refused.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache

from console.clearing.commands import Command, Instruction
from console.clearing.profiles import profile_of
from console.reference.catalogue import Catalogue
from console.reference.instruments import ContractName, Instrument
from console.reference.models import Contract, Member
from console.refusals import Refused
from console.tabular.parsing import keyword, normalized
from console.uploads.cells import RowReader
from console.uploads.tables import Table
from console.uploads.wording import ANOTHER_FIGURE, BESIDE_THE_TRADE, parted, vocabulary, words_in

# Any other unit would put a price at least this far from the last settlement.
_FAR = 5
_FIGURES = ("quantity", "price", "strike", "average_price", "rounded_price", "residual", "upfront")
_NO_UNIT = vocabulary(
    "in of the as a or if to per and only for no number num numeric whole integer int required req optional mandatory "
    "needed signed abs absolute positive negative buy sell pay you fill filled executed exec trade traded transfer "
    "allocated alloc actual gross option options future futures qty quantity price strike n na none 1 2 3"
)
_LOTS = vocabulary("lot lots contract contracts ct cts ctr kontrakte contrats contratos lotes lotti stück pcs")
_POINTS = vocabulary("decimal decimals dec point points pts index unit quoted avg average premium")
_FRACTIONS = vocabulary("32 nds nd 8 ths th eighths thirty seconds fraction fractions fractional ticks")
_GOODS = vocabulary(
    "bushel bushels bu barrel barrels bbl bbls ounce ounces oz ozs troy pound pounds lb lbs gallon gallons gal ton "
    "tons tonne tonnes mt metric kg cwt bales bags mmbtu mwh"
)
_SCALES = vocabulary("cent cents ¢ usc usx pence bp bps % percent thousands millions hundreds 000 notional nominal")
_CURRENCIES = {
    **{code.lower(): code for code in ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "HKD", "SGD", "BRL")},
    **dict.fromkeys(("$", "us", "dollar", "dollars"), "USD"),
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    **dict.fromkeys(("¥", "yen"), "JPY"),
    "£": "GBP",
}
_KNOWN = _GOODS | _SCALES | _FRACTIONS | _CURRENCIES.keys()
_UNIT_TITLES = vocabulary("unit units uom measure einheit unité unidad format notation quotation quoted basis")
_CURRENCY_TITLES = vocabulary("currency ccy curr cur währung devise moneda")
_NOUNS = {
    "quantity": vocabulary("quantity quantities qty volume volumes size sizes"),
    "price": vocabulary("price prices px quoted quotation notation"),
    "strike": vocabulary("strike strikes"),
}
_WRITTEN_AS_FRACTION = re.compile(r"\d\s*['-]\s*\d|\d/\d")

# The words of a unit, and where they stand.
_Said = tuple[frozenset[str], str]


class Units:
    def __init__(self, table: Table, member: Member) -> None:
        self._table, self._member, self._catalogue = table, member, Catalogue(member.house)
        self._instrument, self._settlement = cache(self._named), cache(self._settled)
        self._stated: dict[str, list[_Said]] = defaultdict(list)
        for name in filter(table.places.__contains__, _FIGURES):
            title = table.title_of(name)
            remarks = " ".join([*re.findall("[%$€£¥¢]", title), parted(title)[1]])
            if unit := frozenset(words_in(re.sub(r"(?i)\be\.?g\b.*", "", remarks))) - _NO_UNIT:
                self._stated[name].append((unit, f"The title “{title[:60]}”"))
        for line in table.remarks:
            for name, unit in _units_in(line):
                self._stated[name].append((unit, f"The line “{line[:80]}”"))
        self._columns = {place: figure for place in table.unread if (figure := self._measured_by(place))}

    def doubts(self, row: RowReader, command: Command) -> Iterator[tuple[int, str]]:
        said = [(self._table.places.get(name), name, *each) for name, units in self._stated.items() for each in units]
        for place, name in self._columns.items():
            cell = row.with_cell(name, place)[name]
            if (unit := frozenset(words_in(cell)) - _NO_UNIT) & (_KNOWN | {"units"}):
                said.append((place, name, unit, f"“{cell[:40]}”"))
        for at, name, unit, where in said:
            if at is not None and row[name] and (cause := self._against(name, unit, row, command)):
                yield at, f"{where} {cause}"

    def _measured_by(self, place: int) -> str | None:
        """The figure whose unit a column gives."""
        said = set(words_in(self._table.title(place)))
        named = next((name for name, nouns in _NOUNS.items() if said & nouns), None)
        if said & (BESIDE_THE_TRADE | ANOTHER_FIGURE | {"contract", "base", "account", "business"}):
            return None
        if said & _CURRENCY_TITLES:
            return "price" if named == "price" or said <= _CURRENCY_TITLES | {"trade", "code"} else None
        if named and said & (_UNIT_TITLES | {"type", "typ"}):
            return named
        # Beside “Lots”, a unit can only be that of the contract's size.
        in_lots = _LOTS.intersection(words_in(self._table.title_of("quantity")))
        return "quantity" if said & _UNIT_TITLES and not in_lots else None

    def _against(self, name: str, unit: frozenset[str], row: RowReader, command: Command) -> str | None:
        """Why the figure cannot be taken as it stands, if it cannot."""
        instrument = self._instrument(command.terms.contract)
        if name == "quantity":
            swap = instrument.product.is_swap if instrument else "notional" in unit
            others = (
                unit - _LOTS - {"net", "total"} - ({"notional", "nominal", "face", *_CURRENCIES} if swap else set())
            )
            return "says that this is no number of lots. Give the lots, under “Quantity”." if others else None
        if instrument is None or isinstance(command, Instruction):
            return None
        currency = instrument.product.currency
        if {_CURRENCIES[word] for word in unit if word in _CURRENCIES} - {currency}:
            return f"names another currency than the contract's, which is {currency}."
        unit = unit.difference(_CURRENCIES)
        if name in ("residual", "upfront"):
            each = name == "residual" and profile_of(self._member).pass_through_fields
            fits = unit <= (_LOTS | {"each"} if each else {"total", "amount"}) | {"cash"}
            return None if fits else f"names another unit than {currency} {'a contract' if each else 'in all'}."
        return self._against_price(name, unit, row, instrument)

    def _against_price(self, name: str, unit: frozenset[str], row: RowReader, instrument: Instrument) -> str | None:
        cell, product = normalized(row[name]), instrument.product
        if unit & ANOTHER_FIGURE - {"quote"}:
            return "says that this is not the trade's own price."
        if "64" in unit:
            return "speaks of 64ths, which are not read. Write true decimals, under a title without a unit."
        if unit <= _POINTS or keyword(cell).isalpha() or _WRITTEN_AS_FRACTION.search(cell):
            return None
        if unit & _FRACTIONS and not unit & {"decimal", "decimals"} and re.search(r"[.,]\d*[1-9]", cell):
            return f"speaks of fractions, but “{cell}” is a decimal. Write it like 129'19, or take the unit away."
        price = row.price(name, product)
        usual = self._settlement(instrument.contract) if name == "strike" or not product.is_option else None
        if price is None or (usual / _FAR < abs(price) < usual * _FAR if usual else unit <= _POINTS | _GOODS):
            return None
        return f"names a unit that may not be that of {product}. Write a true decimal, under a title without a unit."

    def _named(self, name: ContractName) -> Instrument | None:
        with suppress(Refused):
            return self._catalogue.instrument(name)
        return None

    def _settled(self, contract: Contract) -> Decimal | None:
        """For an option, its future's."""
        future, period = contract.product.underlying, contract.underlying_period or contract.period
        priced = future.contracts.filter(period=period).first() if future else contract
        return priced.settlement_price(self._member.house.business_date) if priced else None


def _units_in(line: str) -> Iterator[tuple[str, frozenset[str]]]:
    """Such as “Quantities in bushels, prices in cents”."""
    name = None
    found: dict[str, set[str]] = defaultdict(set)
    for word in words_in(line) if re.search(r"(?i)\b(in|units?)\b|\(", line) else ():
        if word in BESIDE_THE_TRADE:
            name = None
        name = next((each for each, nouns in _NOUNS.items() if word in nouns), name)
        if name and (word in _LOTS or (word in _KNOWN and not (word.isdecimal() or word in ("th", "nd")))):
            found[name].add(word)
    for name, unit in found.items():
        if not (name == "quantity" and unit & _LOTS):
            yield name, frozenset(unit)
