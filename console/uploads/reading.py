"""Reads a file into an upload and its rows, none of them saved. What a file is, its content tells, not its name."""

import hashlib
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import PureWindowsPath
from typing import IO

from xlsxwriter.utility import xl_col_to_name

from console.clearing import commands
from console.fixml.dialects import dialect_of
from console.fixml.limits import BadDocument
from console.reference.models import Member
from console.tabular import limits, parsing
from console.tabular.pages import BadFile, Page, text_pages, wide_encoding
from console.tabular.parsing import Unreadable
from console.tabular.workbooks import sheets_in
from console.uploads import cells
from console.uploads.columns import COLUMNS, NAMING
from console.uploads.doubts import Doubts, require_plain_titles
from console.uploads.kinds import Kind, kind_with
from console.uploads.messages import is_xml, messages_in
from console.uploads.models import FIXML, Row, Upload
from console.uploads.names import Directory
from console.uploads.tables import Table, table_in

_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls), or a workbook with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "packed with gzip",
}
_LOOK_ALIKES = {
    rb"<(\w+:)?Workbook\b": "an XML spreadsheet of Excel 2003",
    rb"<(!doctype html|html|head|meta|style|body|div|table)\b|^MIME-Version": "a web page (HTML)",
}
# Space and byte-order marks, in any encoding.
_EMPTY = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*+")
_NAMED_IN_A_NOTE = 8

# A row with its command, if it has one.
_Read = tuple[Row, object]


def read(file: IO[bytes], name: str, member: Member, user: str) -> tuple[Upload, list[Row]]:
    name = "".join(letter if letter.isprintable() else "?" for letter in PureWindowsPath(name).name)[-200:]
    house = member.house
    upload = Upload(member=member, user=user, name=name, business_date=house.business_date, at=house.now())
    try:
        content = _content(file)
        _refuse_look_alikes(content)
        found = list(_messages(content, upload) if is_xml(content) else _table(_pages(content), upload))
        if not found:
            raise Unreadable(f"it holds no {upload.kind}.")
    except (Unreadable, BadDocument) as cause:
        raise BadFile(f"{name} cannot be read: {cause}") from None
    rows = [row for row, _ in found]
    _chain(found)
    _note_accounts(upload, (command for _, command in found))
    upload.size = len(rows)
    upload.digest = hashlib.sha256("\n".join(sorted(row.fixml for row in rows)).encode()).hexdigest()
    return upload, rows


def _content(file: IO[bytes]) -> bytes:
    if file.seekable():
        limits.require_size(file.seek(0, io.SEEK_END))
        file.seek(0)
    content = file.read(limits.MAX_BYTES + 1)
    limits.require_size(len(content))
    return content


def _refuse_look_alikes(content: bytes) -> None:
    """Many systems export these under the name .xls, because Excel opens them."""
    start = content[:8_000].replace(b"\0", b"").lstrip(b"\t\n\r \xef\xbb\xbf\xfe\xff")
    if start.startswith((b"<", b"MIME-Version")) and b"FIXML" not in start:
        for sign, what in _LOOK_ALIKES.items():
            if re.search(sign, start, re.IGNORECASE):
                raise Unreadable(f"it is {what}, whatever its name. Open it in Excel, and save it as XLSX or CSV.")


def _messages(content: bytes, upload: Upload) -> Iterator[_Read]:
    upload.kind = FIXML
    for number, message in enumerate(list(messages_in(content)), 1):
        row = Row(
            upload=upload, number=number, line=message.line, fixml=message.text, batch_sender=message.batch_sender
        )
        yield row, row.request().command


def _pages(content: bytes) -> Iterable[Page]:
    if content.startswith(b"PK\3\4"):
        return sheets_in(content)
    for start, what in _OTHER_FILES.items():
        if content.startswith(start):
            raise Unreadable(f"it is {what}. Save it as a plain XLSX or CSV file.")
    if not wide_encoding(content) and sum(byte < 8 for byte in content[:200].rstrip(b"\0")) > 10:
        raise Unreadable("it is not CSV, XLSX or FIXML.")
    if _EMPTY.fullmatch(content):
        raise Unreadable("it is empty.")
    if any(end in content and content.count(end) > limits.ROWS_IN_EXCEL for end in (b"\n", b"\r")):
        raise limits.TooLong
    # What no encoding explains matters only in a column that is read, and is refused there.
    return text_pages(content, "replace")


def _table(pages: Iterable[Page], upload: Upload) -> Iterator[_Read]:
    member = upload.member
    table = table_in(pages, lambda each: not kind_with(each.named, member).lacking(each.named))
    kind = kind_with(table.named, member)
    table.read(kind.columns(member))
    _require_columns(table, kind)
    require_plain_titles(table, kind)
    # A fault of the product is told at whichever cell names it.
    naming = [("product", place) for name, place in table.places.items() if name in NAMING]
    places = dict(naming) | table.places
    notation, directory = cells.Notation(table, member), Directory(member)
    doubts = Doubts(table, kind, directory)
    _require_trade_date(table, kind, notation, doubts)
    upload.kind, upload.notes = kind.name, list(_notes(table, kind, notation))
    upload.columns = {name: (xl_col_to_name(place), table.titles[place]) for name, place in places.items()}
    for number, line in table.rows:
        reader, row = cells.RowReader(notation, line), Row(upload=upload, number=number)
        flaw = table.flaw(number, line)
        command = None if flaw else _command(kind, reader, directory)
        for place, cause in () if flaw else doubts.about(reader, line, None if reader.faults else command):
            name = f"column {place}"
            reader.faults.setdefault(name, cause)
            places[name], upload.columns[name] = place, (xl_col_to_name(place), table.title(place)[:60] or "no title")
        if command is None or reader.faults:
            row.state, row.typed = Row.State.WRONG, " · ".join(filter(None, line))[:300]
            row.faults = [("", flaw)] if flaw else sorted(reader.faults.items(), key=lambda f: places.get(f[0], 0))
            yield row, None
        else:
            row.fixml = dialect_of(member).draft(command, member, "").text
            yield row, command


def _require_columns(table: Table, kind: Kind) -> None:
    if lacking := [f"“{COLUMNS[name].title}”" for name in kind.lacking(table.named)]:
        claims = table.claims
        unknown = [table.called(place) for place, title in enumerate(table.titles) if title and place not in claims]
        hint = f" Columns that are not understood: {_some(unknown)}." if unknown else ""
        raise Unreadable(f"for {kind.name}, the header in row {table.header_row} lacks {', '.join(lacking)}.{hint}")


def _require_trade_date(table: Table, kind: Kind, notation: cells.Notation, doubts: Doubts) -> None:
    """Without this, a trade date under an unknown title would quietly give way to the business date."""
    if "trade_date" not in kind.usual or "trade_date" in table.places:
        return
    for place, found in table.unread.items():
        if parsing.is_day(next(filter(None, found))) and doubts.rivals.places.get(place) != "period":
            days = (parsing.day(cell, notation.usual_order) for cell in found if parsing.is_day(cell))
            with suppress(Unreadable):
                if all(day == notation.today for day in days):
                    continue
            column = table.called(place)
            raise Unreadable(f"the column {column} holds dates, and none is “Trade date”. Rename it, or add that one.")


def _command(kind: Kind, row: cells.RowReader, directory: Directory) -> commands.Command:
    filled = [name for name in (*kind.needed, *NAMING) if row[name]]
    row.faults |= dict.fromkeys(kind.lacking(filled), "This is needed.")
    if row.code("sender", directory.firm) not in (None, directory.member.code):
        row.faults["sender"] = f"This row is from {row['sender']}, and the upload is for {directory.member}."
    return kind.command(row, directory)


def _notes(table: Table, kind: Kind, notation: cells.Notation) -> Iterator[str]:
    if table.page.sheet:
        yield f"The sheet “{table.page.sheet}” is read."
    if about_dates := notation.about_dates():
        yield about_dates
    if "trade_date" in kind.usual and len(table.column("trade_date")) < len(table.rows):
        yield f"Rows without a trade date get the business date, {cells.spelled(notation.today)}."
    if ignored := list(map(table.called, table.unread)):
        yield f"Columns that are not read: {_some(ignored)}."
    if table.left_out:
        yield f"Rows left out as totals or remarks: {_some(table.left_out)}."


def _note_accounts(upload: Upload, found: Iterable[object]) -> None:
    """Only the member's own list is asked: what another firm has in its list is not for this one to learn."""
    named = {each.booking.account for each in found if isinstance(each, commands.Submit) and each.booking.account}
    if unknown := sorted(code for code in named if not upload.member.find_account(code)):
        upload.notes.append(f"Not in your list of accounts: {_some([each[:40] for each in unknown])}.")


def _some(things: Sequence[object]) -> str:
    more = len(things) - _NAMED_IN_A_NOTE
    return ", ".join(map(str, things[:_NAMED_IN_A_NOTE])) + (f" and {more:,} more" if more > 0 else "")


def _chain(found: list[_Read]) -> None:
    """Links the rows that must be tried together. If any row's reach is unknown, all that depend on something are."""
    reaches = [_reach(command) for _, command in found]
    unknown = None in reaches
    for (row, _), reach in zip(found, reaches, strict=True):
        row.chain = "all" if reach is None or (reach and unknown) else reach[:80]


def _reach(command: object) -> str | None:
    """The ID of the one thing that a command depends on and changes. Empty if there is none, None if it is unknown."""
    match command:
        case commands.Submit():
            return command.original_id or ""
        case commands.Claim() | commands.Reject() | commands.Cancel():
            return command.trade_id
        case commands.FromPlatform():
            return command.execution_id
        case commands.OnGroup():
            return command.group_id and command.group_id.lstrip("0")
        case commands.ClaimAllocations(shares=[share]) | commands.RefuseAllocations(shares=[share]):
            return share.allocation_id
    return None if isinstance(command, commands.Command) else ""
