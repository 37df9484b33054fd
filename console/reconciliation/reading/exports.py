"""Reads a bookkeeping export of trades or of positions, with the table reader of uploads."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, NamedTuple

from console.exact import QUANTITY_LIMIT
from console.reconciliation import columns
from console.reconciliation.lines import BUY, SELL, PositionLine, TradeLine
from console.reconciliation.profiles import Profile
from console.reconciliation.reading.summary import Summary, remark
from console.reconciliation.reading.unpacking import MAX_MESSAGES
from console.reconciliation.standing import Status
from console.reference.models import Product, Quoting
from console.reference.quotes import read_price
from console.tabular import parsing
from console.tabular.cells import DateCell, DayMonthCell, MonthYearCell
from console.tabular.parsing import Unreadable, lookup_key
from console.uploads import formats, synonyms
from console.uploads.columns import PRODUCT_COLUMNS, Schema
from console.uploads.notation import Notation
from console.uploads.rows import RowReader, bare_code
from console.uploads.tables import Table, cell_at, find_table
from console.uploads.validators import validate_titles
from console.uploads.validators.statuses import is_void

EXPORT = "Bookkeeping export"
_TIMES_THE_CELLS = 5
_SIZES = frozenset({"quantity", "long", "short", "net"})
_ADVICE = "It needs a header with Product, Month, Side, Quantity, Price and so on, or a profile that maps its titles."
# Like ESM6, ZCN16 or 6EU6 C1.125.
_TICKER = re.compile(rf"(\w+?) ?([{parsing.MONTH_LETTERS}][0-9]{{1,2}})(?: ?([CP]) ?([0-9]*\.?[0-9]+))?", re.IGNORECASE)
# Like “CL Jun16”, or as the console writes a contract: “LO Jul15 P40”.
_WITH_MONTH = re.compile(r"(\w+) ([a-z]{3} ?[0-9]{2,4}|[0-9]{6})(?: ([CP]) ?([0-9]*\.?[0-9]+))?", re.IGNORECASE)
_FRACTION = re.compile(r"-?[0-9]+ ?['-] ?[0-9]{1,3}([.,][0-9]+|\+)?")
_AS_THE_HOUSE_WRITES = re.compile(r"(19|20)[0-9]{2}(0[1-9]|1[0-2])([0-3][0-9]|w[1-5])", re.IGNORECASE)
# An export says what was booked, so “long” is a purchase. In an upload it could be either.
_SIDES = {word: side.value for word, side in synonyms.DIRECTIONS.items()} | {"long": BUY, "l": BUY, "short": SELL}
_SIDES |= {f"{side}to{effect}": side for side in (BUY, SELL) for effect in ("open", "close")}
_PUT_CALLS = {word: each.value if each else "" for word, each in synonyms.PUT_CALLS.items()}


class Row(NamedTuple):
    cells: list[str]
    status: str
    lines: list[TradeLine] | list[PositionLine]


class ExportReader:
    def __init__(self, content: bytes, profile: Profile, today: date, summary: Summary) -> None:
        self.table = table = _table_in(content, profile)
        _require_columns(table)
        table.read(name for name in columns.COLUMNS if name in table.matched_columns)
        validate_titles(table)
        _refuse_unread_side(table)
        self._profile, self._today, self._notation = profile, today, Notation(table, today, profile.day_first)
        self._holds_positions = _holds_positions(set(table.indexes))
        # In a list of positions, “Date” is the day of the list, and “Trade date” the day that a lot was opened.
        self._date_is_as_of = any(each == ("trade_date", True) for each in table.matches.values())
        # Rows repeat the same few values. The cache is typed, since a DateCell does not read as the same text would.
        self._read = lru_cache(maxsize=2**16, typed=True)(self._read_cell)
        self._is_void = lru_cache(maxsize=256)(is_void)
        for note in self._notes():
            remark(summary.notes, note)

    def rows(self) -> Iterator[Row]:
        table = self.table
        for number, cells in table.rows:
            try:
                if fault := table.row_fault(number, cells):
                    raise Unreadable(f"row {number}: {fault}")
                yield self._row(cells)
            except _BadCell as fault:
                place = f", column {table.label(table.indexes[fault.column])}" if fault.column in table.indexes else ""
                raise Unreadable(f"row {number}{place}: {fault.cause}") from None

    def _row(self, cells: list[str]) -> Row:
        named = {name: cell_at(cells, index) for name, index in self.table.indexes.items()}

        def value(name: str, context: object = None) -> Any:
            return self._read(name, cell, context) if (cell := named.get(name)) else None

        def text(name: str) -> str:
            return value(name) or ""

        trade_date, business_date = value("trade_date"), value("business_date")
        product, period, put_call, strike = self._contract(value, (trade_date or business_date or self._today).year)
        status = Status.CANCELLED.value if self._is_void(named.get("status", "")) else Status.STANDS.value
        lots = self._lots(value)
        if self._holds_positions:
            contract = text("exchange"), product, period, put_call, strike
            position = PositionLine(
                business_date or (trade_date if self._date_is_as_of else None),
                text("firm"),
                text("account"),
                "",
                *contract,
                sum(lots),
            )
            return Row(cells, status, [position])
        if not any(lots) and status == Status.STANDS:
            raise _BadCell("quantity", "A trade needs its quantity.")
        trade = TradeLine(
            trade_date=trade_date,
            exchange=text("exchange"),
            firm=text("firm"),
            trade_id=text("trade_id"),
            product=product,
            period=period,
            put_call=put_call,
            strike=strike,
            price=value("price", product),
            account=text("account"),
            order_id=text("order_id"),
            kind=text("kind") or "trade",
            unique_id=text("unique_id"),
            business_date=business_date,
        )
        trades = [trade._replace(side=BUY if each > 0 else SELL, quantity=abs(each)) for each in lots if each]
        return Row(cells, status, trades)

    def _contract(self, value: Callable[..., Any], year: int) -> tuple[str, str, str, Decimal | None]:
        """From its own columns, and what they lack from a ticker."""
        names = [(column, name) for column in PRODUCT_COLUMNS if (name := value(column))]
        if not names:
            raise _BadCell("product", "The product is needed.")
        product, period = names[0][1], value("period", (year, value("year")))
        put_call, strike = value("put_call") or value("type") or "", value("strike", product)
        for column, name in names:
            # A product's own code may look like a ticker, as the weekly option LN1 does.
            if (not period or column != "product") and (ticker := _ticker(name, year)):
                root, its_period, its_put_call, its_strike = ticker
                if period in (None, its_period):
                    product, period = root if product == name else product, its_period
                    put_call, strike = put_call or its_put_call, its_strike if strike is None else strike
        # An empty cell shows as a break. A missing column would make every row one.
        if not period and "period" not in self.table.indexes:
            raise _BadCell(names[0][0], f"“{product}” needs its month: in a column, or in a ticker like ESM6.")
        if strike and not put_call:
            raise _BadCell("strike", "With a strike, the row must say whether it is a put or a call.")
        return product, period or "", put_call, strike if strike or put_call else None

    def _lots(self, value: Callable[..., Any]) -> list[int]:
        """Signed. A row with columns for bought and sold may have both."""
        indexes = self.table.indexes
        if "net" in indexes and self._holds_positions:
            return [value("net") or 0]
        if "quantity" not in indexes:
            return [value("long") or 0, -abs(value("short") or 0)]
        lots, side = value("quantity") or 0, value("direction")
        if "direction" not in indexes or not lots:
            return [lots]
        if side is None:
            raise _BadCell("direction", "The side is needed.")
        if lots < 0 and (side == BUY or self._notation.only_some_sales_are_negative):
            raise _BadCell("quantity", f"{lots} has a minus sign that its side does not explain. It may undo a trade.")
        return [abs(lots) if side == BUY else -abs(lots)]

    def _read_cell(self, name: str, cell: str, context: Any) -> Any:
        row = RowReader(self._notation, [cell], {name: 0})
        found: object
        if name in ("trade_date", "business_date"):
            found = row.day(name)
            if name in row.faults and self._profile.day_first is None and "month first" in row.faults[name]:
                row.faults[name] += " Or say which in a profile: day_first = true, or false."
        elif name in _SIZES:
            found = row.read(name, self._whole_lots)
        elif name in ("price", "strike"):
            found = row.read(name, partial(self._price, column=name, product=context))
        elif name == "period":
            found = row.read(name, lambda text: _period(text, *context))
        elif name == "direction":
            found = row.choice(name, _SIDES, "buy or sell")
        elif name == "type":
            found = {"put": "put", "p": "put", "call": "call", "c": "call"}.get(lookup_key(cell))
        elif name == "put_call":
            found = row.choice(name, _PUT_CALLS, "put or call")
        else:
            found = row.text(name)
            found = bare_code(found) if found and name in ("trade_id", "firm", "year") else found
        if row.faults:
            raise _BadCell(name, row.faults[name])
        return found

    def _whole_lots(self, text: str) -> int:
        lots = Decimal(0) if text == "-" else self._notation.number(text, "quantity")
        if abs(lots) >= QUANTITY_LIMIT or lots % 1:
            raise Unreadable(f"“{text}” is not a whole number of lots.")
        return int(lots)

    def _price(self, text: str, column: str, product: str) -> Decimal:
        number, rule = partial(self._notation.number, column=column), self._profile.price_rule(product)
        if lookup_key(text) in synonyms.CABINET:
            return Decimal(0)
        if isinstance(rule, Quoting):
            return read_price(text, Product(name=product, quoted_in=rule), number)
        if _FRACTION.fullmatch(parsing.normalized(text)):
            raise Unreadable(f"“{text}” could be in 32nds or in eighths. Say which in a profile: {product} = 32nds.")
        return number(text)

    def _notes(self) -> Iterator[str]:
        table = self.table
        if table.raw.sheet:
            yield f"The sheet “{table.raw.sheet}” is read."
        yield f"Columns that are read: {', '.join(self._read_as(name) for name in table.indexes)}."
        unread = [
            title[:40] for index, title in enumerate(table.titles) if title and index not in table.indexes.values()
        ]
        if unread:
            yield f"Columns that are not read: {', '.join(unread[:40])}."
        if "quantity" in table.indexes and "direction" not in table.indexes:
            yield "No column gives the side, so a quantity below zero is a sale."
        if self._profile.day_first is not None and (note := self._notation.date_order_note()):
            yield note
        if table.skipped_rows:
            yield f"Rows left out as totals or remarks: {', '.join(map(str, table.skipped_rows[:20]))}."

    def _read_as(self, name: str) -> str:
        title, meaning = self.table.title_of(name)[:40], columns.COLUMNS[name].title
        return title if lookup_key(title) == lookup_key(meaning) else f"{title} as {meaning}"


class _BadCell(Exception):
    def __init__(self, column: str, cause: str) -> None:
        self.column, self.cause = column, cause


def has_header(start: bytes, profile: Profile) -> bool:
    try:
        return bool(_table_in(start, profile))
    except Unreadable:
        return False


def _table_in(content: bytes, profile: Profile) -> Table:
    schema = Schema(
        columns.COLUMNS, partial(columns.match_titles, mapped=profile.columns), _SIZES, _ADVICE, MAX_MESSAGES
    )
    return find_table(formats.raw_tables_in(content, _TIMES_THE_CELLS), lambda found: not _missing(found), schema)


def _holds_positions(found: set[str]) -> bool:
    """A list of positions has no IDs. If it has a price, such as the average, it has no trade's quantity and date."""
    if found & {"trade_id", "order_id"}:
        return False
    return "price" not in found or ("quantity" not in found and ("net" in found or "trade_date" not in found))


def _missing(found: set[str]) -> list[str]:
    has_lots = "quantity" in found or {"long", "short"} <= found or ("net" in found and _holds_positions(found))
    return [title for title, has in (("Product", found & set(PRODUCT_COLUMNS)), ("Quantity", has_lots)) if not has]


def _require_columns(table: Table) -> None:
    found = table.matched_columns
    missing = _missing(found)
    unknown = [table.label(index) for index, title in table.unmatched_titles.items() if title]
    hint = f" Columns that are not understood: {', '.join(unknown[:20])}." if unknown else ""
    if missing:
        lacks = " and ".join(f"“{title}”" for title in missing)
        raise Unreadable(f"the header in row {table.header_row} lacks {lacks}.{hint} A profile can map its titles.")


def _refuse_unread_side(table: Table) -> None:
    """Otherwise every row would be taken for a purchase."""
    for index, cells in (
        table.unread.items() if "quantity" in table.indexes and "direction" not in table.indexes else ()
    ):
        if all(lookup_key(cell) in _SIDES and not cell.isdecimal() for cell in cells if cell):
            raise Unreadable(f"is the column {table.label(index)} meant as “Side”? Rename it, or map it in a profile.")


@lru_cache(maxsize=4096)
def _ticker(name: str, year: int) -> tuple[str, str, str, Decimal | None] | None:
    if not (found := _TICKER.fullmatch(name) or _WITH_MONTH.fullmatch(name)):
        return None
    root, month, put_call, strike = found.groups("")
    try:
        return (
            root,
            parsing.period(month, year),
            _PUT_CALLS.get(put_call.lower(), ""),
            Decimal(strike) if strike else None,
        )
    except Unreadable:
        return None


def _period(text: str, this_year: int, year: str | None) -> str:
    if isinstance(text, DateCell) or (len(text) > 8 and parsing.is_day(text)):
        day = parsing.day(text, parsing.day_comes_first([text]))
        if isinstance(text, DayMonthCell) or not (isinstance(text, MonthYearCell) or day.day == 1):
            raise Unreadable(f"“{text}” is a day, and many contracts expire before their month. Write it like Sep16.")
        return f"{day:%Y%m}"
    code = bare_code(text)
    if _AS_THE_HOUSE_WRITES.fullmatch(code):
        return code.removesuffix("00")
    return parsing.period(f"{code} {year}" if year else text, this_year)
