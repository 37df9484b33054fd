"""Reads a file into an upload and its rows, none of them saved."""

import hashlib
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import PureWindowsPath
from typing import IO

from xlsxwriter.utility import xl_col_to_name

from console.clearing.commands import Command, Submit
from console.fixml.dialects import dialect_of
from console.fixml.files import read_messages
from console.fixml.limits import BadDocument
from console.office import steps
from console.orders.commands import InstructOrder
from console.reference.models import Member
from console.refusals import Refused
from console.tabular import limits, parsing
from console.tabular.parsing import Unreadable
from console.tabular.raw import BadFile, RawTable
from console.uploads import formats, instructions
from console.uploads.columns import NOT_IN_INSTRUCTIONS, PRODUCT_COLUMNS
from console.uploads.dependencies import set_chains
from console.uploads.kinds import INSTRUCTIONS, STAND_INS, RowCommand, kind_of_table
from console.uploads.lookups import Lookups
from console.uploads.models import FIXML, Row, Upload
from console.uploads.notation import Notation, long_date
from console.uploads.rows import RowReader
from console.uploads.tables import find_table
from console.uploads.validators import RowValidator, validate_titles
from console.uploads.validators.conflicts import is_price

_MAX_LISTED = 8
_NO_ORDER = " Allocation instructions need a column “Order”."

# A row with its command. A table's wrong row has None, and a message that cannot be read has its refusal.
_ReadRow = tuple[Row, Command | Refused | None]


def read(
    file: IO[bytes], name: str, member: Member, user: str, *, only_instructions: bool = False
) -> tuple[Upload, list[Row]]:
    name = "".join(letter if letter.isprintable() else "?" for letter in PureWindowsPath(name).name)[-200:]
    house = member.house
    upload = Upload(member=member, user=user, name=name, business_date=house.business_date, at=house.now())
    try:
        read_rows = _read_rows(_content(file), upload, only_instructions)
        if not read_rows:
            raise Unreadable(f"it holds no {upload.kind}.")
    except (Unreadable, BadDocument) as cause:
        raise BadFile(f"{name} cannot be read: {cause}") from cause
    rows = [row for row, _ in read_rows]
    commands = [command for _, command in read_rows]
    set_chains(rows, commands)
    _note_unknown_accounts(upload, commands)
    upload.size = len(rows)
    upload.digest = hashlib.sha256("\n".join(sorted(row.fixml or row.instruction for row in rows)).encode()).hexdigest()
    return upload, rows


def _content(file: IO[bytes]) -> bytes:
    if file.seekable():
        limits.check_size(file.seek(0, io.SEEK_END))
        file.seek(0)
    content = file.read(limits.MAX_BYTES + 1)
    limits.check_size(len(content))
    if not content.startswith(formats.ZIP_SIGNATURE):
        limits.check_text_size(len(content))
    return content


def _read_rows(content: bytes, upload: Upload, only_instructions: bool) -> list[_ReadRow]:
    formats.refuse_false_workbook(content)
    if formats.is_xml(content):
        if only_instructions:
            raise Unreadable("it is XML, and allocation instructions are CSV or XLSX.")
        return list(_read_fixml(content, upload))
    return _TableReader(formats.raw_tables_in(content), upload, only_instructions).read()


def _read_fixml(content: bytes, upload: Upload) -> Iterator[_ReadRow]:
    upload.kind = FIXML
    for number, message in enumerate(read_messages(content), 1):
        row = Row(
            upload=upload, number=number, line=message.line, fixml=message.text, batch_sender=message.batch_sender
        )
        yield row, row.request().command


class _TableReader:
    """Reads a CSV file or a workbook, and notes on the upload how it did so."""

    def __init__(self, raw_tables: Iterable[RawTable], upload: Upload, only_instructions: bool) -> None:
        self.upload, self.member = upload, upload.member
        self.table = find_table(raw_tables, self._has_required_columns)
        self.kind = kind_of_table(self.table.matched_columns, self.member)
        if only_instructions and self.kind is not INSTRUCTIONS:
            raise Unreadable(f"its header is that of {self.kind.name}.{self._why_not_instructions() or _NO_ORDER}")
        self.table.read(self.kind.readable_columns(self.member))
        self._require_columns()
        self._refuse_unread_price()
        validate_titles(self.table, ignoring=["account"] if self.kind.gives_up else [])
        self.notation = Notation(self.table, self.member.house.business_date, self.member.firm.day_first)
        self.lookups = Lookups(self.member)
        self.validator = RowValidator(self.table, self.kind, self.lookups)
        self._refuse_unread_trade_date()
        # Where each column's fault is shown. Without a column “Product”, its faults go to the ticker or the contract.
        self.fault_indexes = dict(self.table.indexes)
        if products := [index for name, index in self.table.indexes.items() if name in PRODUCT_COLUMNS]:
            self.fault_indexes.setdefault("product", products[-1])
        if "percent" in self.table.indexes:
            self.fault_indexes.setdefault("quantity", self.table.indexes["percent"])

    def read(self) -> list[_ReadRow]:
        self.upload.kind, self.upload.notes = self.kind.name, list(self._notes())
        self.upload.columns = {
            name: (xl_col_to_name(index), self.table.titles[index]) for name, index in self.fault_indexes.items()
        }
        if self.kind is INSTRUCTIONS:
            return list(self._read_orders())
        return [self._read_row(number, cells) for number, cells in self.table.rows]

    def _has_required_columns(self, columns: set[str]) -> bool:
        return not kind_of_table(columns, self.member).missing(columns)

    def _require_columns(self) -> None:
        table = self.table
        if missing := self.kind.missing(table.matched_columns):
            titles = ", ".join(f"“{self.kind.column(name).title}”" for name in missing)
            unknown = [table.label(index) for index, title in table.unmatched_titles.items() if title]
            hint = f" Columns that are not understood: {_short_list(unknown)}." if unknown else ""
            hint += self._why_not_instructions()
            raise Unreadable(f"for {self.kind.name}, the header in row {table.header_row} lacks {titles}.{hint}")

    def _why_not_instructions(self) -> str:
        matches = self.table.matches
        in_the_way = [self.table.label(index) for index in matches if matches[index].column in NOT_IN_INSTRUCTIONS]
        if "order_id" not in self.table.matched_columns or self.member.role == Member.Role.PLATFORM or not in_the_way:
            return ""
        return f" If it holds allocation instructions, delete {_short_list(in_the_way)}."

    def _refuse_unread_price(self) -> None:
        """Otherwise transfers whose price has an unknown title would be read as instructions."""
        for index in self.table.unread if self.kind is INSTRUCTIONS else ():
            if is_price(self.table.title(index)):
                raise Unreadable(
                    f"is the column {self.table.label(index)} meant as “Price”? Rename it for transfers or trades, "
                    "and delete it for allocation instructions."
                )

    def _refuse_unread_trade_date(self) -> None:
        """Otherwise a trade date under an unknown title would silently be replaced by the business date."""
        if "trade_date" not in self.kind.template or "trade_date" in self.table.indexes:
            return
        for index, cells in self.table.unread.items():
            holds_dates = parsing.is_day(next(filter(None, cells)))
            is_expiry = self.validator.conflicts.columns.get(index) == "period"
            if holds_dates and not is_expiry and not self._are_all_today(cells):
                raise Unreadable(
                    f"the column {self.table.label(index)} holds dates, and none is “Trade date”. "
                    "Rename it, or add that one."
                )

    def _are_all_today(self, cells: Iterable[str]) -> bool:
        with suppress(Unreadable):
            dates = (parsing.day(cell, self.notation.firm_day_first) for cell in cells if parsing.is_day(cell))
            return all(day == self.notation.today for day in dates)
        return False

    def _notes(self) -> Iterator[str]:
        table = self.table
        if table.raw.sheet:
            yield f"The sheet “{table.raw.sheet}” is read."
        if note := self.notation.date_order_note():
            yield note
        if "trade_date" in self.kind.template and len(table.column("trade_date")) < len(table.rows):
            yield f"Rows without a trade date get the business date, {long_date(self.notation.today)}."
        if table.unread:
            yield f"Columns that are not read: {_short_list([table.label(index) for index in table.unread])}."
        if table.skipped_rows:
            yield f"Rows left out as totals or remarks: {_short_list(table.skipped_rows)}."

    def _read_row(self, number: int, cells: list[str]) -> _ReadRow:
        reader, command = self._read_cells(number, cells)
        if reader.faults:
            return self._wrong_row(number, _typed(cells), self._left_to_right(reader)), None
        assert not isinstance(command, InstructOrder)
        fixml = dialect_of(self.member).draft(command, self.member, "").text
        return Row(upload=self.upload, number=number, fixml=fixml), command

    def _read_orders(self) -> Iterator[_ReadRow]:
        """One `Row` stands for all the rows of an order."""
        sheet_rows = []
        for number, cells in self.table.rows:
            reader, command = self._read_cells(number, cells)
            assert isinstance(command, InstructOrder)
            sheet_rows.append(instructions.SheetRow(number, reader, command))
        for order, command in instructions.join(sheet_rows, self.member):
            numbers = [each.number for each in order]
            if faults := [(*fault, each.number) for each in order for fault in self._left_to_right(each.reader)]:
                row = self._wrong_row(numbers[0], "\n".join(_typed(each.reader.cells) for each in order), faults)
            else:
                row = Row(upload=self.upload, number=numbers[0], instruction=json.dumps(steps.stored([command])))
            row.numbers = numbers
            yield row, None if faults else command

    def _read_cells(self, number: int, cells: list[str]) -> tuple[RowReader, RowCommand]:
        reader = RowReader(self.notation, cells)
        command = self._command(reader)
        for index, cause in self.validator.faults(reader, None if reader.faults else command):
            reader.faults.setdefault(self._name_for_fault(index), cause)
        if untrusted := self.table.row_fault(number, cells):
            reader.faults = {"": untrusted}
        return reader, command

    def _left_to_right(self, reader: RowReader) -> list[tuple[str, str]]:
        return sorted(reader.faults.items(), key=lambda fault: self.fault_indexes.get(fault[0], 0))

    def _command(self, row: RowReader) -> RowCommand:
        filled = [name for name in (*self.kind.required, *STAND_INS) if row[name]]
        if self.kind is INSTRUCTIONS:
            filled.append("order_id")  # It may be that of the row above.
        row.faults |= dict.fromkeys(self.kind.missing(filled), "This is needed.")
        if row.code("sender", self.lookups.firm) not in (None, self.member.code):
            row.faults["sender"] = f"This row is from {row['sender']}, and the upload is for {self.member}."
        return self.kind.make_command(row, self.lookups)

    def _name_for_fault(self, index: int) -> str:
        """A fault names its column, so a validator's column gets a name in `Upload.columns` too."""
        name = f"column {index}"
        self.fault_indexes[name] = index
        self.upload.columns[name] = (xl_col_to_name(index), self.table.title(index)[:60] or "no title")
        return name

    def _wrong_row(self, number: int, typed: str, faults: Sequence[Sequence[object]]) -> Row:
        return Row(upload=self.upload, number=number, state=Row.State.WRONG, typed=typed, faults=faults)


def _typed(cells: list[str]) -> str:
    return " · ".join(filter(None, cells))[:300]


def _note_unknown_accounts(upload: Upload, commands: Iterable[object]) -> None:
    """Only the member's own accounts are looked up, since another firm's list is private."""
    codes = {each.booking.account for each in commands if isinstance(each, Submit) and each.booking.account}
    if unknown := sorted(code for code in codes if not upload.member.find_account(code)):
        upload.notes.append(f"Not in your list of accounts: {_short_list([code[:40] for code in unknown])}.")


def _short_list(items: Sequence[object]) -> str:
    listed = ", ".join(map(str, items[:_MAX_LISTED]))
    return f"{listed} and {len(items) - _MAX_LISTED:,} more" if len(items) > _MAX_LISTED else listed
