"""How a table writes its numbers and dates. The rest of its column may tell what an ambiguous cell means."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, lru_cache, partial

from console.clearing.choices import Direction
from console.exact import PRICE_PLACES
from console.reference.models import Product
from console.reference.quotes import read_price
from console.tabular import parsing
from console.tabular.cells import DateCell, NumberCell, NumberCell1904
from console.tabular.parsing import Unreadable, lookup_key
from console.uploads import synonyms
from console.uploads.tables import Table, unescaped

_NUMBER_COLUMNS = ("price", "strike", "quantity", "residual", "upfront", "average_price", "rounded_price")
_FLOAT_ERROR = Decimal("1e-11")
_LOTS_SUFFIX = re.compile(r" ?(lots?|contracts?)$", re.IGNORECASE)
_PERCENT_SUFFIX = re.compile(r" ?(%|pct|percent)$", re.IGNORECASE)
# Like DD/MM/YYYY, also in German, French and Spanish. The group matches if the day comes first.
_ORDER_IN_TITLE = re.compile(r"\b(?:((?:dd?|tt|jj)\W?mm?)|mm?\W?dd?)\W?(?:y+|jj+|aa+)\b", re.IGNORECASE)
_STARTS_WITH_DAY_AND_MONTH = re.compile(r"\D*\d\d?\W+\d\d?\W+\d")


class Notation:
    def __init__(self, table: Table, today: date, day_first: bool | None) -> None:
        """`day_first` is for dates whose column does not show the order. With None, they are refused."""
        self.table, self.today, self.firm_day_first = table, today, day_first
        self._decimal_marks = {name: self._decimal_marks_in(name) for name in _NUMBER_COLUMNS}
        self._date_orders = cache(self._date_orders_in)
        # Rows repeat the same few values. The cache is typed, since a DateCell does not read as the same text would.
        typed_cache = lru_cache(maxsize=None, typed=True)
        self.lots, self.price, self.day = typed_cache(self._lots), typed_cache(self._price), typed_cache(self._day)

    def number(self, text: str, column: str) -> Decimal:
        if isinstance(text, NumberCell):
            value = Decimal(text)
        else:
            readings = {mark: parsing.number(text, mark) for mark in ".,"}
            is_ambiguous = readings["."] != readings[","]
            value = readings[self._decimal_mark(text, column, readings) if is_ambiguous else "."]
        # A spreadsheet's arithmetic leaves 1285.3 as 1285.3000000000002.
        nearest = round(value, PRICE_PLACES) if value.adjusted() < 15 else value
        return nearest if 0 < abs(value - nearest) < _FLOAT_ERROR else value

    def _price(self, text: str, column: str, product: Product) -> Decimal:
        return read_price(text, product, partial(self.number, column=column))

    def _lots(self, text: str, direction: Direction | None) -> int:
        value = self.number(_LOTS_SUFFIX.sub("", text) if text[-1].isalpha() else text, "quantity")
        if value < 0 and direction == Direction.SELL:
            if self.only_some_sales_are_negative:
                raise Unreadable(f"“{text}” has a minus sign, and other sales have none. It may undo a sale.")
            value = -value
        if value != int(value) or value <= 0:
            hint = " Only a sale may have a minus sign." if value < 0 else ""
            raise Unreadable(f"“{text}” is not a whole number above zero.{hint}")
        return int(value)

    def percent(self, text: str) -> Decimal:
        """No percentage has thousands, so its one mark sets off decimals."""
        figure = _PERCENT_SUFFIX.sub("", parsing.normalized(text))
        return parsing.number(figure, "," if "," in figure else ".")

    @cached_property
    def only_some_sales_are_negative(self) -> bool:
        signs = set()
        for _, cells in self.table.rows:
            side, quantity = (unescaped(self.table.cell(cells, name)) for name in ("direction", "quantity"))
            if quantity and synonyms.DIRECTIONS.get(lookup_key(side)) == Direction.SELL:
                signs.add(bool(re.search("[-(]", parsing.normalized(quantity))))
        return len(signs) > 1

    def _decimal_marks_in(self, column: str) -> set[str]:
        texts = {cell for cell in self.table.column(column) if not isinstance(cell, NumberCell)}
        return {mark for text in texts if (mark := parsing.decimal_mark([text]))}

    def _decimal_mark(self, text: str, column: str, readings: dict[str, Decimal]) -> str:
        """For a number like 1,125, whose one mark could set off decimals or thousands."""
        written, other = (",", ".") if "," in parsing.normalized(text) else (".", ",")
        in_column = self._decimal_marks[column]
        seen = in_column or set().union(*self._decimal_marks.values())
        # Semicolons separate the cells in countries that write a decimal comma.
        is_continental = self.table.raw.separator == ";"
        if seen == {written} or (not seen and written == "." and not is_continental and column != "quantity"):
            return written
        is_english_comma = written == "," and not is_continental
        if column == "quantity":
            marks_thousands = seen == {other} or readings[written] % 1 != 0 or is_english_comma
        else:
            # A mistake here is a factor of 1,000, so the marks in other columns are not enough by themselves.
            marks_thousands = seen == {other} and (bool(in_column) or is_english_comma)
        if marks_thousands:
            return other
        raise Unreadable(
            f"“{text}” could be {readings[written].normalize():f} or {readings[other]}. "
            "Leave out the thousands mark, or add a zero to the decimals."
        )

    def _day(self, text: str, column: str) -> date:
        if from_1900 := parsing.excel_day(text):
            from_1904 = parsing.excel_day(text, from_1904=True) or from_1900
            if isinstance(text, NumberCell1904):
                return from_1904
            if from_1904 <= self.today:
                raise Unreadable(
                    f"“{text}” could be {long_date(from_1900)}, or counted from 1904, {long_date(from_1904)}."
                )
            return from_1900
        day = parsing.day(text, self._is_day_first(text, column))
        other, cause = self._other_reading(text, column, day)
        if other != day and other <= self.today:
            raise Unreadable(f"“{text}” could be {long_date(day)} or {long_date(other)}: {cause}.")
        return day

    def _is_day_first(self, text: str, column: str) -> bool | None:
        """By the cell itself, then by its column, then by the firm's setting. None if the column has both orders."""
        if (own := parsing.day_comes_first([text])) is not None:
            return own
        orders = self._date_orders(column) or self._date_orders("trade_date")
        if len(orders) > 1:
            return None
        return next(iter(orders), self.firm_day_first)

    def _other_reading(self, text: str, column: str, day: date) -> tuple[date, str]:
        """Another date that the cell could mean, and why. Where there is none, `day` itself."""
        with suppress(ValueError, OverflowError):
            if not isinstance(text, DateCell):
                year, month, day_of_month = map(int, parsing.date_parts(text))
                return max(date(2000 + year, month, day_of_month), day), "its year could come first"
            if column == "trade_date" and self._excel_converted_some_dates:
                cause = "Excel has read only some of this column as dates, and may have swapped day and month"
                return date(day.year, day.day, day.month), cause
        return day, ""

    def date_order_note(self) -> str | None:
        """Which order of day and month was taken, and why, if any date needed one."""
        dates = dict.fromkeys(self.table.column("trade_date"))
        if not any(map(_STARTS_WITH_DAY_AND_MONTH.match, dates)):
            return None
        orders = self._date_orders("trade_date")
        if len(orders) > 1:
            return "Some dates have the day first and some the month, so each must show its own order."
        for cell in dates:
            if (day_first := parsing.day_comes_first([cell])) is not None:
                return f"{_dates_are_read(day_first)}, as {cell} in their column shows."
        if orders:
            return f"{_dates_are_read(True in orders)}, as their title says."
        start = _dates_are_read(bool(self.firm_day_first))
        return f"{start}, by your firm's setting. Nothing in their column shows the order."

    def _date_orders_in(self, column: str) -> set[bool]:
        """Whether the day comes first, by each date that shows it, and by a title like `Date (DD/MM/YYYY)`."""
        orders = {parsing.day_comes_first([cell]) for cell in set(self.table.column(column))}
        if in_title := _ORDER_IN_TITLE.search(self.table.title_of(column)):
            orders.add(bool(in_title[1]))
        return {order for order in orders if order is not None}

    @cached_property
    def _excel_converted_some_dates(self) -> bool:
        """An Excel set to month first turns 5/4 into 4 May, and leaves 28/4 as text. That mix gives it away."""
        cells = self.table.column("trade_date")
        texts = {cell for cell in cells if not isinstance(cell, DateCell)}
        no_text_is_ambiguous = all(parsing.day_comes_first([text]) is not None for text in texts)
        all_dates_could_swap = all(int(cell[-2:]) <= 12 for cell in cells if isinstance(cell, DateCell))
        return bool(texts) and no_text_is_ambiguous and all_dates_could_swap


def is_percentage(text: str) -> bool:
    return bool(_PERCENT_SUFFIX.search(parsing.normalized(text)))


def _dates_are_read(day_first: bool) -> str:
    return f"Dates are read {'day' if day_first else 'month'} first"


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
