"""Finds the table in a file: its header among titles, and its rows among totals and remarks."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

from xlsxwriter.utility import xl_col_to_name

from console.tabular import limits
from console.tabular.pages import LINES_ABOVE_HEADER, Line, Page
from console.tabular.parsing import Unreadable, keyword
from console.tabular.workbooks import Struck
from console.uploads.columns import COLUMNS, column_titled

_FEWEST_TITLES = 3
_MAX_COLUMNS = 1_000
_TOTAL = re.compile(r"(grand |sub-? ?)?totals?\b.*|sum:?|.* total:?", re.IGNORECASE)
_FOOTER = re.compile(r"(?=.*[a-z]{3})(?=.* )[^;|,]*|\W*(end|eof)\W*", re.IGNORECASE)
_FIRM = re.compile(r"firm|member|broker|party|fcm", re.IGNORECASE)
_UNITS = {"", "lots", "contracts", "usd", "points", "text", "number", "date", "yyyymm", "yyyymmdd"}


@dataclass
class Table:
    page: Page
    header_row: int
    titles: list[str]
    # The place of each column that is read.
    places: dict[str, int] = field(default_factory=dict)
    rows: list[Line] = field(default_factory=list)
    # The rows that are totals or remarks.
    left_out: list[int] = field(default_factory=list)
    # The lines above the header, and those together with the lines left out.
    headings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def claims(self) -> dict[int, tuple[str, bool]]:
        return {place: claim for place, title in enumerate(self.titles) if (claim := column_titled(title))}

    @property
    def named(self) -> set[str]:
        return {name for name, _ in self.claims.values()}

    @cached_property
    def unread(self) -> dict[int, dict[str, None]]:
        """The columns that hold something and are not read, each with its different cells in order."""
        width = min(max((len(cells) for _, cells in self.rows), default=0), _MAX_COLUMNS)
        found = (
            (place, dict.fromkeys(cells[place] if place < len(cells) else "" for _, cells in self.rows))
            for place in range(width)
            if place not in self.places.values()
        )
        return {place: cells for place, cells in found if any(cells)}

    def title(self, place: int) -> str:
        return self.titles[place] if place < len(self.titles) else ""

    def title_of(self, name: str) -> str:
        return self.titles[self.places[name]] if name in self.places else ""

    def called(self, place: int) -> str:
        title = self.title(place)[:40]
        return f"{xl_col_to_name(place)} ({f'“{title}”' if title else 'no title'})"

    def cell(self, cells: list[str], name: str) -> str:
        place = self.places.get(name, len(cells))
        return cells[place] if place < len(cells) else ""

    def column(self, name: str) -> list[str]:
        return [cell for _, cells in self.rows if (cell := self.cell(cells, name))] if name in self.places else []

    def read(self, wanted: Iterable[str]) -> None:
        """Picks out the wanted columns, and the rows that are instructions."""
        lines = list(islice(self.page.lines, limits.MAX_LINES))
        if len(lines) == limits.MAX_LINES:
            raise limits.TooLong
        lines = [line for line in lines if not self._repeats_header(line[1])]
        for name in wanted:
            self._place(name, lines)
        last = max((number for number, cells in lines if sum(map(bool, cells)) > 1), default=0)
        for number, cells in lines:
            if self._is_remark(cells, below=number > last) or self._is_total(cells, below=number > last):
                self.left_out.append(number)
                self.remarks.append(_joined(cells))
            else:
                self.rows.append((number, cells))
        if len(self.rows) > limits.MAX_ROWS:
            raise limits.TooLong

    def flaw(self, number: int, cells: list[str]) -> str | None:
        """Why a row's cells cannot be trusted to be what they seem."""
        separator, width = self.page.separator, max(place for place, title in enumerate(self.titles) if title) + 1
        if number in self.page.hidden_rows:
            return "This row is hidden or filtered out. Show it if it is to be booked, and delete it if not."
        if not separator:
            telling = (next(filter(None, cells)), *(self.cell(cells, name) for name in self.places))
            if any(isinstance(cell, Struck) for cell in telling):
                return "This row is struck out, wholly or in part. Delete what is not to be booked."
            return None
        if separator != " " and any(cell.count(separator) >= max(width - 1, _FEWEST_TITLES) for cell in cells):
            return "One cell holds a whole row. Is a quotation mark missing, or one too many?"
        split = len(cells) > len(self.titles) and separator == "," and re.search(r",\d{1,3},\d{3}\b", ",".join(cells))
        if any(cells[width:]) or (split and len(cells) > min(len(each) for _, each in self.rows[:100])):
            return f"There are more cells than the header has columns. A cell with “{separator}” needs quotation marks."
        return None

    def _place(self, name: str, lines: list[Line]) -> None:
        claims = self.claims
        claimants = {place: loose for place, (column, loose) in claims.items() if column == name}
        if not claimants:
            unknown = {keyword(title): title for place, title in enumerate(self.titles) if place not in claims}
            for alike in get_close_matches(keyword(COLUMNS[name].title), unknown, 1, cutoff=0.88):
                raise Unreadable(f"is the column “{unknown[alike]}” meant as “{COLUMNS[name].title}”? Rename it.")
            return
        first, *others = (place for place, loose in claimants.items() if loose == min(claimants.values()))
        for other in others:
            if any(cells[first : first + 1] != cells[other : other + 1] for _, cells in lines):
                both = f"{self.called(first)} and {self.called(other)}"
                raise Unreadable(f"the columns {both} could both be “{COLUMNS[name].title}”. Rename or delete one.")
        if name == "opposite_firm" and claimants[first]:
            # “Firm” beside “Contra FCM” is more likely the sender's own.
            for other in (
                place for place, title in enumerate(self.titles) if place not in claims and _FIRM.search(title)
            ):
                both = f"{self.called(first)} or {self.called(other)}"
                raise Unreadable(f"either column {both} could name the other firm. Call that one “To firm”.")
        self.places[name] = first

    def _repeats_header(self, cells: list[str]) -> bool:
        alike = (keyword(cell) == keyword(title) for cell, title in zip(cells, self.titles, strict=False))
        return all(alike) and sum(map(bool, cells)) >= _FEWEST_TITLES

    def _is_remark(self, cells: list[str], *, below: bool) -> bool:
        """A comment, a line of units, or a sentence below the table."""
        first, *others = filter(None, cells)
        if first.startswith(("# ", "```")) and self.cell(cells, "quantity") in ("", first):
            return True
        # A row that was pasted into one cell is a sentence too, but with more numbers.
        if below and not others and _FOOTER.fullmatch(first) and len(re.findall(r"\S*\d\S*", first[:200])) < 4:
            return True
        read = cells if len(cells) == 1 else (self.cell(cells, name) for name in self.places)
        return all(keyword(cell) in _UNITS for cell in read)

    def _is_total(self, cells: list[str], *, below: bool) -> bool:
        """Its label and sums, or just the sum of the quantities."""
        first, *others = filter(None, cells)
        if below and not others and first == self.cell(cells, "quantity"):
            quantities = [keyword(cell) for cell in [first, *self.column("quantity")]]
            whole = len(quantities) > 2 and all(re.fullmatch("[0-9]{1,15}", each) for each in quantities)
            return whole and int(quantities[0]) == sum(map(int, quantities[1:]))
        if not _TOTAL.fullmatch(first) or any(letter.isalpha() for cell in others for letter in cell):
            return False
        # An allocation may be all numbers, but for an account or a firm called Total.
        return not self.cell(cells, "group_id").isdecimal()


def table_in(pages: Iterable[Page], is_complete: Callable[[Table], bool]) -> Table:
    """The one table that has all it needs. Without one, the first, so that what it lacks can be named."""
    tables: list[Table] = []
    for table in filter(None, map(_headed, pages)):
        tables.append(table)
        if table.page.separator:
            break
    if not tables:
        raise Unreadable(
            "no row names the columns. It needs a header like the template's, with Product, Quantity and so on."
        )
    tables = list(filter(is_complete, tables)) or tables[:1]
    if len(tables) > 1:
        tables = list(_filled(tables)) or tables[:1]
    if len(tables) > 1:
        sheets = " and ".join(f"“{table.page.sheet}”" for table in tables[:2])
        raise Unreadable(f"the sheets {sheets} both hold a table. Upload each by itself, or hide the others.")
    return tables[0]


def _joined(cells: list[str]) -> str:
    return " ".join(filter(None, cells[:50]))[:300]


def _filled(tables: list[Table]) -> Iterator[Table]:
    for table in tables:
        if lines := list(table.page.lines):
            table.page = replace(table.page, lines=iter(lines))
            yield table


def _headed(page: Page) -> Table | None:
    """Lines above the header may name a few columns too, such as `Account: 123`, but hardly the quantity."""
    nearest, above = None, list[str]()
    for number, cells in islice(page.lines, LINES_ABOVE_HEADER):
        table = Table(page, number, cells[:_MAX_COLUMNS], headings=[*above], remarks=[*above])
        above.append(_joined(cells))
        if len(named := table.named) >= _FEWEST_TITLES:
            if "quantity" in named:
                return table
            nearest = nearest or table
    return nearest
