"""Reads one row's cells by the names of their columns."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import TypeVar

from console.reference.models import Product
from console.tabular.cells import UNCALCULATED, DateCell
from console.tabular.parsing import Unreadable, lookup_key, normalized
from console.uploads.notation import Notation
from console.uploads.tables import cell_at, unescaped

T = TypeVar("T")
_MAX_CELL_CHARACTERS = 200
_EXCEL_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]+!|##+)")
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?E\+\d\d")
_ZERO_DECIMALS = re.compile(r"(\d+)[.,]0+")
_SIGNED_OR_DECIMAL = re.compile(r"[-(]\d.*|\d+[.,]\d+")
# In these columns, a cell like “-” or “N/A” counts as empty.
_NULLABLE_COLUMNS = ("put_call", "strike", "residual", "upfront")
_NULLS = {"", "na", "nan", "none", "null"}


class RowReader:
    """Gives None for a cell that is empty or wrong, and collects the faults, so that all can be shown at once."""

    def __init__(self, notation: Notation, cells: list[str], indexes: Mapping[str, int] | None = None) -> None:
        self.notation, self.cells = notation, cells
        self.indexes = notation.table.indexes if indexes is None else indexes
        self._by_name = {name: _value(name, cell_at(cells, index)) for name, index in self.indexes.items()}
        self.faults: dict[str, str] = {}

    def with_column(self, name: str, index: int) -> "RowReader":
        """The row as it would read if the column at `index` had that name."""
        return RowReader(self.notation, self.cells, {**self.indexes, name: index})

    def title(self, name: str) -> str:
        return self.notation.table.title(self.indexes[name]) if name in self.indexes else ""

    def __getitem__(self, name: str) -> str:
        return self._by_name.get(name, "")

    def read(self, name: str, parse: Callable[[str], T]) -> T | None:
        if not (cell := self[name]):
            return None
        try:
            _validate(cell)
            return parse(cell)
        except Unreadable as error:
            self.faults.setdefault(name, str(error))
            return None

    def text(self, name: str) -> str | None:
        return self.read(name, _unconverted_text)

    def code(self, name: str, parse: Callable[[str], T]) -> T | None:
        return self.read(name, lambda text: parse(bare_code(text)))

    def number(self, name: str) -> Decimal | None:
        return self.read(name, lambda text: self.notation.number(text, name))

    def price(self, name: str, product: Product) -> Decimal | None:
        return self.read(name, lambda text: self.notation.price(text, name, product))

    def day(self, name: str) -> date | None:
        return self.read(name, lambda text: self.notation.day(text, name))

    def choice(self, name: str, choices: Mapping[str, T], expected: str) -> T | None:
        return self.read(name, lambda text: _choice(bare_code(text), choices, expected))


def _value(name: str, cell: str) -> str:
    if (text := unescaped(cell)) != cell:
        return text
    is_null = name in _NULLABLE_COLUMNS and not cell.startswith("#") and lookup_key(cell) in _NULLS
    return "" if is_null else cell


def _validate(cell: str) -> None:
    if cell == UNCALCULATED:
        raise Unreadable("This formula has no result yet. Open the file in Excel and save it.")
    if _EXCEL_ERROR.fullmatch(cell):
        raise Unreadable(f"The spreadsheet shows the error {cell} here.")
    if len(cell) > _MAX_CELL_CHARACTERS or not cell.isprintable() or "\N{REPLACEMENT CHARACTER}" in cell:
        raise Unreadable(f"A cell may have up to {_MAX_CELL_CHARACTERS} characters, all of them printable.")


def _unconverted_text(text: str) -> str:
    if isinstance(text, DateCell):
        raise Unreadable(f"Excel has turned this into the date {text}. Format the column as text and type it again.")
    if _SCIENTIFIC.fullmatch(text):
        raise Unreadable(f"Excel has shortened this to {text}. Format the column as text and type it again.")
    return str(text)


def bare_code(text: str) -> str:
    """A spreadsheet may have taken the code 995 for a number, and saved it as 995.00."""
    code = normalized(text)
    found = _ZERO_DECIMALS.fullmatch(code)
    return found[1] if found else code


def _choice(text: str, choices: Mapping[str, T], expected: str) -> T:
    key = lookup_key(text)
    # The key has no punctuation, so -1 and 0.1 would pass for the code 1.
    if key not in choices or _SIGNED_OR_DECIMAL.fullmatch(text):
        raise Unreadable(f"“{text}” must be {expected}.")
    return choices[key]
