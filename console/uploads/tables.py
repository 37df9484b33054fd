"""Finds the table in a file: its header among titles, and its rows among totals and remarks."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

from xlsxwriter.utility import xl_col_to_name

from console.tabular import limits
from console.tabular.cells import StruckCell
from console.tabular.parsing import Unreadable, lookup_key
from console.tabular.raw import MAX_LINES_ABOVE_HEADER, Line, RawTable
from console.uploads.columns import UPLOADS, Schema, TitleMatch, are_instructions

_MIN_TITLES = 3
_MAX_COLUMNS = 1_000
_TOTAL = re.compile(r"(grand |sub-? ?)?totals?\b.*|sum:?|.* total:?", re.IGNORECASE)
_TOTAL_OR_EMPTY = re.compile(r"((.* |sub-?)?totals?:?)?", re.IGNORECASE)
# A sentence without separators, or a word like END.
_FOOTER = re.compile(r"(?=.*[a-z]{3})(?=.* )[^;|,]*|\W*(end|eof)\W*", re.IGNORECASE)
_FIRM_TITLE = re.compile(r"firm|member|broker|party|fcm", re.IGNORECASE)
_UNITS = {"", "lots", "contracts", "usd", "points", "text", "number", "date", "yyyymm", "yyyymmdd"}
_ESCAPED_TEXT = re.compile(r"""="(.*)"|'([0-9]+|[-=+@].*)""")
_UNQUOTED_THOUSANDS = re.compile(r",\d{1,3},\d{3}\b")


def cell_at(cells: list[str], index: int) -> str:
    """A row may be shorter than the header."""
    return cells[index] if index < len(cells) else ""


def unescaped(cell: str) -> str:
    """`="010"` and `'010` are the ways to make a spreadsheet keep 010 as text."""
    found = _ESCAPED_TEXT.fullmatch(cell)
    return (found[1] or found[2] or "").strip() if found else cell


@dataclass
class Table:
    raw: RawTable
    schema: Schema
    header_row: int
    titles: list[str]
    # The lines above the header.
    headings: list[str]
    # `read` fills in the rest. This is the index of each column that is read, by its name in the schema.
    indexes: dict[str, int] = field(default_factory=dict)
    rows: list[Line] = field(default_factory=list)
    # The numbers and the texts of the lines that are totals or remarks.
    skipped_rows: list[int] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @cached_property
    def matches(self) -> dict[int, TitleMatch]:
        return self.schema.match_titles(self.titles)

    @property
    def matched_columns(self) -> set[str]:
        return {match.column for match in self.matches.values()}

    @cached_property
    def holds_instructions(self) -> bool:
        return are_instructions(self.matched_columns)

    @property
    def unmatched_titles(self) -> dict[int, str]:
        return {index: title for index, title in enumerate(self.titles) if index not in self.matches}

    @cached_property
    def unread(self) -> dict[int, list[str]]:
        """The columns that hold something and are not read, each with its distinct cells in order."""
        width = min(max((len(cells) for _, cells in self.rows), default=0), _MAX_COLUMNS)
        unread = {}
        for index in range(width):
            if index not in self.indexes.values():
                distinct = list(dict.fromkeys(cell_at(cells, index) for _, cells in self.rows))
                if any(distinct):
                    unread[index] = distinct
        return unread

    def title(self, index: int) -> str:
        return cell_at(self.titles, index)

    def title_of(self, name: str) -> str:
        return self.cell(self.titles, name)

    def label(self, index: int) -> str:
        """Like `E (“Qty”)`."""
        letter, title = xl_col_to_name(index), self.title(index)[:40]
        return f"{letter} (“{title}”)" if title else f"{letter} (no title)"

    def cell(self, cells: list[str], name: str) -> str:
        return cell_at(cells, self.indexes[name]) if name in self.indexes else ""

    def column(self, name: str) -> list[str]:
        """Without its empty cells."""
        if name not in self.indexes:
            return []
        return [cell for _, cells in self.rows if (cell := self.cell(cells, name))]

    def read(self, columns: Iterable[str]) -> None:
        """Finds those of the columns that the header has, and sorts the lines below it into rows and remarks."""
        max_rows = self.schema.max_rows or limits.MAX_ROWS
        lines = list(islice(self.raw.lines, max_rows + limits.OTHER_LINES))
        if len(lines) == max_rows + limits.OTHER_LINES:
            raise limits.TooManyRows(max_rows)
        lines = [(number, cells) for number, cells in lines if not self._repeats_header(cells)]
        for name in columns:
            self._find_column(name, lines)
        last_row = next((number for number, cells in reversed(lines) if sum(map(bool, cells)) > 1), 0)
        for number, cells in lines:
            is_below = number > last_row
            if self._is_remark(cells, is_below) or self._is_total(cells, is_below):
                self.skipped_rows.append(number)
                self.remarks.append(_joined(cells))
            else:
                self.rows.append((number, cells))
        if len(self.rows) > max_rows:
            raise limits.TooManyRows(max_rows)

    def row_fault(self, number: int, cells: list[str]) -> str | None:
        """Why the whole row cannot be trusted, whatever its cells say."""
        return self._csv_fault(cells) if self.raw.separator else self._workbook_fault(number, cells)

    def _workbook_fault(self, number: int, cells: list[str]) -> str | None:
        if number in self.raw.hidden_rows:
            return "This row is hidden or filtered out. Show it if it is to count, and delete it if not."
        first = next(filter(None, cells))
        if any(isinstance(cell, StruckCell) for cell in (first, *(self.cell(cells, name) for name in self.indexes))):
            return "This row is struck out, wholly or in part. Delete what is not to count."
        return None

    def _csv_fault(self, cells: list[str]) -> str | None:
        separator = self.raw.separator
        separators_in_a_row = max(self._width - 1, _MIN_TITLES)
        if separator != " " and any(cell.count(separator) >= separators_in_a_row for cell in cells):
            return "One cell holds a whole row. Is a quotation mark missing, or one too many?"
        if any(cells[self._width :]) or self._has_split_number(cells):
            return f"There are more cells than the header has columns. A cell with “{separator}” needs quotation marks."
        return None

    @cached_property
    def _width(self) -> int:
        return max(index for index, title in enumerate(self.titles) if title) + 1

    def _has_split_number(self, cells: list[str]) -> bool:
        """1,285 without quotation marks makes a row longer than the others, even where its last cell is empty."""
        if self.raw.separator != "," or len(cells) <= len(self.titles):
            return False
        shortest = min(len(each) for _, each in self.rows[:100])
        return len(cells) > shortest and bool(_UNQUOTED_THOUSANDS.search(",".join(cells)))

    def _find_column(self, name: str, lines: list[Line]) -> None:
        title = self.schema.columns[name].title
        candidates = {index: match for index, match in self.matches.items() if match.column == name}
        if not candidates:
            self._refuse_misspelling(title)
            return
        strong = [index for index, match in candidates.items() if not match.is_weak]
        first, *others = strong or candidates
        for other in others:
            if any(cells[first : first + 1] != cells[other : other + 1] for _, cells in lines):
                both = f"{self.label(first)} and {self.label(other)}"
                raise Unreadable(f"the columns {both} could both be “{title}”. Rename or delete one.")
        if name == "opposite_firm" and not strong:
            # “Firm” beside “Contra FCM” is more likely the sender's own.
            for other, other_title in self.unmatched_titles.items():
                if _FIRM_TITLE.search(other_title):
                    both = f"{self.label(first)} or {self.label(other)}"
                    raise Unreadable(f"either column {both} could name the other firm. Call that one “To firm”.")
        self.indexes[name] = first

    def _refuse_misspelling(self, title: str) -> None:
        unknown = {lookup_key(each): each for each in self.unmatched_titles.values()}
        if alike := get_close_matches(lookup_key(title), unknown, 1, cutoff=0.88):
            raise Unreadable(f"is the column “{unknown[alike[0]]}” meant as “{title}”? Rename it.")

    def _repeats_header(self, cells: list[str]) -> bool:
        alike = (lookup_key(cell) == lookup_key(title) for cell, title in zip(cells, self.titles, strict=False))
        return all(alike) and sum(map(bool, cells)) >= _MIN_TITLES

    def _is_remark(self, cells: list[str], is_below: bool) -> bool:
        """A comment, a line of units, or a sentence below the table."""
        first, *others = filter(None, cells)
        if first.startswith(("# ", "```")) and self.cell(cells, "quantity") in ("", first):
            return True
        # A row that was pasted into one cell looks like a sentence too, but has more numbers.
        if is_below and not others and _FOOTER.fullmatch(first) and len(re.findall(r"\S*\d\S*", first[:200])) < 4:
            return True
        read_cells = cells if len(cells) == 1 else (self.cell(cells, name) for name in self.indexes)
        return all(lookup_key(cell) in _UNITS for cell in read_cells)

    def _is_total(self, cells: list[str], is_below: bool) -> bool:
        """A label like “Total” with numbers, or just the sum of the quantities."""
        first, *others = filter(None, cells)
        figures = "quantity" if "quantity" in self.indexes else "percent"
        if is_below and not others and first == self.cell(cells, figures):
            total, *quantities = (lookup_key(cell) for cell in [first, *self.column(figures)])
            are_whole = all(re.fullmatch("[0-9]{1,15}", each) for each in (total, *quantities))
            return len(quantities) > 1 and are_whole and int(total) == sum(map(int, quantities))
        if self.holds_instructions:
            return self._is_total_of_orders(cells)
        if not _TOTAL.fullmatch(first) or any(letter.isalpha() for cell in others for letter in cell):
            return False
        # An allocation to an account called Total may look the same, but has a group.
        return not self.cell(cells, "group_id").isdecimal()

    def _is_total_of_orders(self, cells: list[str]) -> bool:
        """Its label may stand in any column, beside an order's ID. It has no firm, and no account like Total Return."""
        destination = (self.cell(cells, name) for name in ("opposite_firm", "account", "claiming_account"))
        return all(map(_TOTAL_OR_EMPTY.fullmatch, destination)) and any(map(_TOTAL.fullmatch, cells))


def find_table(
    raw_tables: Iterable[RawTable], is_complete: Callable[[set[str]], bool], schema: Schema = UPLOADS
) -> Table:
    """The one table whose columns are complete. Failing that the first, so that what it lacks can be named."""
    tables: list[Table] = []
    for table in filter(None, (_find_header(raw, schema) for raw in raw_tables)):
        tables.append(table)
        # In CSV, the first separator that gives a header is the right one.
        if table.raw.separator:
            break
    if not tables:
        raise Unreadable(f"no row names the columns. {schema.advice}")
    tables = [table for table in tables if is_complete(table.matched_columns)] or tables[:1]
    if len(tables) > 1:
        tables = list(_not_empty(tables)) or tables[:1]
    if len(tables) > 1:
        sheets = " and ".join(f"“{table.raw.sheet}”" for table in tables[:2])
        raise Unreadable(f"the sheets {sheets} both hold a table. Upload each by itself, or hide the others.")
    return tables[0]


def _find_header(raw: RawTable, schema: Schema) -> Table | None:
    """A line above the header may name columns too, like `Account: 123`, so one that names the quantity wins."""
    first_candidate = None
    headings: list[str] = []
    for number, cells in islice(raw.lines, MAX_LINES_ABOVE_HEADER):
        table = Table(raw, schema, number, cells[:_MAX_COLUMNS], headings.copy())
        headings.append(_joined(cells))
        if len(table.matched_columns) >= _MIN_TITLES:
            if table.matched_columns & schema.sizes:
                return table
            first_candidate = first_candidate or table
    return first_candidate


def _not_empty(tables: list[Table]) -> Iterator[Table]:
    for table in tables:
        if lines := list(table.raw.lines):
            table.raw = replace(table.raw, lines=iter(lines))
            yield table


def _joined(cells: list[str]) -> str:
    return " ".join(filter(None, cells[:50]))[:300]
