"""Reads a row's cells. What one cell leaves open, its column may settle; what stays open is refused."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, partial
from typing import TypeVar

from console.clearing.choices import Direction
from console.exact import PRICE_PLACES
from console.reference.models import Member, Product
from console.reference.quotes import read_price
from console.tabular import parsing
from console.tabular.parsing import Unreadable, keyword
from console.tabular.workbooks import UNCALCULATED, Day, Figure, Figure1904
from console.uploads import words
from console.uploads.tables import Table

T = TypeVar("T")
_NUMBERS = ("price", "strike", "quantity", "residual", "upfront", "average_price", "rounded_price")
_LONGEST_CELL = 200
_NOISE = Decimal("1e-11")
_EXCEL_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]+!|##+)")
# The ways to make a spreadsheet keep a text as it is: ="010" and '010.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([0-9]+|[-=+@].*)""")
_ORDER_IN_TITLE = re.compile(r"\b(?:((?:dd?|tt|jj)\W?mm?)|mm?\W?dd?)\W?(?:y+|jj+|aa+)\b", re.IGNORECASE)
_NOTHING = {"", "na", "nan", "none", "null"}
_MAY_SAY_NOTHING = ("put_call", "strike", "residual", "upfront")


class Notation:
    """How a table writes its numbers and dates."""

    def __init__(self, table: Table, member: Member) -> None:
        self.table, self.today, self.usual_order = table, member.house.business_date, member.firm.day_first
        self._marks = {
            name: {parsing.decimal_mark([cell]) for cell in table.column(name) if not isinstance(cell, Figure)} - {None}
            for name in _NUMBERS
        }
        self._orders = cache(self._orders_in)
        self._half_converted = self._is_half_converted()

    def number(self, text: str, name: str) -> Decimal:
        if isinstance(text, Figure):
            value = Decimal(text)
        else:
            readings = {mark: parsing.number(text, mark) for mark in ".,"}
            value = readings["." if readings["."] == readings[","] else self._mark(text, name, readings)]
        # Binary arithmetic leaves 1285.3 as 1285.3000000000002.
        nearest = round(value, PRICE_PLACES) if value.adjusted() < 15 else value
        return nearest if 0 < abs(value - nearest) < _NOISE else value

    def lots(self, text: str, direction: Direction | None) -> int:
        value = self.number(re.sub(r"(?i) ?(lots?|contracts?)$", "", text) if text[-1].isalpha() else text, "quantity")
        if value < 0 and direction == Direction.SELL:
            if self._signs_mean_more:
                raise Unreadable(f"“{text}” has a minus sign, and other sales have none. It may undo a sale.")
            value = -value
        if value != int(value) or value <= 0:
            hint = " Only a sale may have a minus sign." if value < 0 else ""
            raise Unreadable(f"“{text}” is not a whole number above zero.{hint}")
        return int(value)

    @cached_property
    def _signs_mean_more(self) -> bool:
        """Than the side does, which shows in some sales having one and some not."""
        rows = (RowReader(self, cells) for _, cells in self.table.rows)
        sales = (row["quantity"] for row in rows if words.DIRECTIONS.get(keyword(row["direction"])) == Direction.SELL)
        return len({bool(re.search("[-(]", parsing.normalized(cell))) for cell in sales if cell}) > 1

    def _mark(self, text: str, name: str, readings: dict[str, Decimal]) -> str:
        """The decimal mark for a number like 1,125."""
        written, other = (",", ".") if "," in parsing.normalized(text) else (".", ",")
        in_file, continental = set().union(*self._marks.values()), self.table.page.separator == ";"
        shown = self._marks[name] or in_file
        if shown == {written} or (not shown and written == "." and not continental and name != "quantity"):
            return written
        if name == "quantity":
            thousands = shown == {other} or readings[written] % 1 != 0 or (written == "," and not continental)
        else:
            # To be wrong here is to be wrong a thousandfold, so another column's word is not always enough.
            thousands = shown == {other} and (bool(self._marks[name]) or (written == "," and not continental))
        if thousands:
            return other
        raise Unreadable(
            f"“{text}” could be {readings[written].normalize():f} or {readings[other]}. "
            "Leave out the thousands mark, or add a zero to the decimals."
        )

    def day(self, text: str, name: str) -> date:
        if serial := parsing.excel_day(text):
            later = parsing.excel_day(text, from_1904=True) or serial
            if isinstance(text, Figure1904):
                return later
            if later <= self.today:
                raise Unreadable(f"“{text}” could be {spelled(serial)}, or counted from 1904, {spelled(later)}.")
            return serial
        own, orders = parsing.day_comes_first([text]), self._orders(name) or self._orders("trade_date")
        day_first = own if own is not None or len(orders) > 1 else next(iter(orders), self.usual_order)
        day = parsing.day(text, day_first)
        other, cause = day, ""
        with suppress(ValueError, OverflowError):
            if not isinstance(text, Day):
                year, month, day_of_month = map(int, parsing.date_parts(text))
                other, cause = max(date(2000 + year, month, day_of_month), day), "its year could come first"
            elif self._half_converted and name == "trade_date":
                other = date(day.year, day.day, day.month)
                cause = "Excel has read only some of this column as dates, and may have swapped day and month"
        if day != other <= self.today:
            raise Unreadable(f"“{text}” could be {spelled(day)} or {spelled(other)}: {cause}.")
        return day

    def about_dates(self) -> str | None:
        """Which order of day and month was taken, and why, if any date needed one."""
        dates = self.table.column("trade_date")
        if not any(re.match(r"\D*\d\d?\W+\d\d?\W+\d", cell) for cell in dates):
            return None
        if len(self._orders("trade_date")) > 1:
            return "Some dates have the day first and some the month, so each must show its own order."
        for cell in dates:
            if (day_first := parsing.day_comes_first([cell])) is not None:
                return f"Dates are read {'day' if day_first else 'month'} first, as {cell} in their column shows."
        if self._orders("trade_date"):
            return (
                f"Dates are read {'day' if True in self._orders('trade_date') else 'month'} first, as their title says."
            )
        order = "day" if self.usual_order else "month"
        return f"Dates are read {order} first, by your firm's setting. Nothing in their column shows the order."

    def _orders_in(self, name: str) -> set[bool]:
        """Whether the day comes first, by each date that shows it, and by a title like `Date (DD/MM/YYYY)`."""
        orders = {parsing.day_comes_first([cell]) for cell in self.table.column(name)}
        if told := _ORDER_IN_TITLE.search(self.table.title_of(name)):
            orders.add(bool(told[1]))
        return {order for order in orders if order is not None}

    def _is_half_converted(self) -> bool:
        """Excel leaves as text just those dates that are impossible in its own order, and swaps the others."""
        dates = self.table.column("trade_date")
        texts = [cell for cell in dates if not isinstance(cell, Day)]
        impossible = bool(texts) and all(parsing.day_comes_first([text]) is not None for text in texts)
        return impossible and all(int(cell[-2:]) <= 12 for cell in dates if isinstance(cell, Day))


def spelled(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


class RowReader:
    """Gives None for a cell that is empty or wrong, and keeps the faults, so that all of them can be told at once."""

    def __init__(self, notation: Notation, cells: list[str]) -> None:
        self.notation, self._cells = notation, cells
        self.places = notation.table.places
        self.faults: dict[str, str] = {}

    def with_cell(self, name: str, place: int) -> "RowReader":
        """The row as it would be if another column had that name."""
        other = RowReader(self.notation, self._cells)
        other.places = self.places | {name: place}
        return other

    def title(self, name: str) -> str:
        return self.notation.table.title(self.places[name]) if name in self.places else ""

    def __getitem__(self, name: str) -> str:
        place = self.places.get(name, len(self._cells))
        cell = self._cells[place] if place < len(self._cells) else ""
        if cell and (kept := _KEPT_AS_TEXT.fullmatch(cell)):
            return (kept[1] or kept[2] or "").strip()
        return "" if name in _MAY_SAY_NOTHING and cell[:1] != "#" and keyword(cell) in _NOTHING else cell

    def read(self, name: str, reader: Callable[[str], T]) -> T | None:
        if not (cell := self[name]):
            return None
        try:
            if cell == UNCALCULATED:
                raise Unreadable("This formula has no result yet. Open the file in Excel and save it.")
            if _EXCEL_ERROR.fullmatch(cell):
                raise Unreadable(f"The spreadsheet shows the error {cell} here.")
            if len(cell) > _LONGEST_CELL or not cell.isprintable() or "\N{REPLACEMENT CHARACTER}" in cell:
                raise Unreadable(f"A cell may have up to {_LONGEST_CELL} characters, all of them printable.")
            return reader(cell)
        except Unreadable as error:
            self.faults.setdefault(name, str(error))
            return None

    def text(self, name: str) -> str | None:
        return self.read(name, _unspoilt)

    def code(self, name: str, reader: Callable[[str], T]) -> T | None:
        """Of a code that a spreadsheet may have taken for a number, and given decimals."""
        return self.read(name, lambda text: reader(re.sub(r"^(\d+)[.,]0+$", r"\1", parsing.normalized(text))))

    def number(self, name: str) -> Decimal | None:
        return self.read(name, lambda text: self.notation.number(text, name))

    def price(self, name: str, product: Product) -> Decimal | None:
        return self.read(name, lambda text: read_price(text, product, partial(self.notation.number, name=name)))

    def day(self, name: str) -> date | None:
        return self.read(name, lambda text: self.notation.day(text, name))

    def word(self, name: str, meanings: Mapping[str, T], expected: str) -> T | None:
        def meaning(text: str) -> T:
            # A sign or a point would make another number of a code.
            if keyword(text) not in meanings or re.fullmatch(r"[-(]\d.*|\d+[.,]\d+", text):
                raise Unreadable(f"“{text}” must be {expected}.")
            return meanings[keyword(text)]

        return self.code(name, meaning)


def _unspoilt(text: str) -> str:
    if isinstance(text, Day):
        raise Unreadable(f"Excel has turned this into the date {text}. Format the column as text and type it again.")
    if re.fullmatch(r"\d([.,]\d+)?E\+\d\d", text):
        raise Unreadable(f"Excel has shortened this to {text}. Format the column as text and type it again.")
    return str(text)
