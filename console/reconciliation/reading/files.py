"""Reads whole files into what stands at their end."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from pathlib import PurePosixPath
from typing import IO

from console.fixml.elements import Parsed, printable
from console.reconciliation.lines import PositionLine, TradeLine
from console.reconciliation.profiles import Profile
from console.reconciliation.reading import unpacking
from console.reconciliation.reading.exports import EXPORT, ExportReader, has_header
from console.reconciliation.reading.messages import MessageStream
from console.reconciliation.reading.reports import ReportReader, is_from_a_house
from console.reconciliation.reading.summary import Summary, remark
from console.reconciliation.reading.unpacking import Measured, Part
from console.reconciliation.source import Source
from console.reconciliation.standing import Key, Stamp, Standing, Statement, Status
from console.tabular.parsing import Unreadable
from console.tabular.raw import BadFile
from console.uploads import formats

# What an archive may hold beside its data.
_DOCUMENTS = {".pdf", ".doc", ".docx", ".htm", ".html", ".png", ".jpg", ".db", ".ini", ".md", ".md5", ".sha256"}
_MAY_BE_PROSE = {".txt", ""}


class Listener:
    """Hears of all that is read. This one keeps none of it."""

    def progressed(self, unpacked_bytes: int) -> None:
        pass

    def read_message(self, message: Parsed) -> None:
        pass

    def read_row(self, titles: list[str], cells: list[str]) -> None:
        pass

    def stated(self, statement: Statement, key: Key | None) -> None:
        pass


@dataclass(frozen=True)
class MeasuredFile:
    name: str
    parts: list[Measured]

    @property
    def size(self) -> int:
        return sum(each.size for each in self.parts)

    @property
    def has_tables(self) -> bool:
        return not all(formats.is_xml(_start_of(each.part)) for each in self.parts)

    @property
    def digest(self) -> str:
        """Of the content, so it is the same zipped or not."""
        return hashlib.sha256(" ".join(sorted({each.digest for each in self.parts})).encode()).hexdigest()


def measure(file: IO[bytes], name: str) -> MeasuredFile:
    with _naming(name):
        parts = unpacking.measure(file)
        if not any(each.size for each in parts):
            raise Unreadable("it is empty.")
    return MeasuredFile(name, parts)


@dataclass
class Reading:
    today: date
    profile: Profile = field(default_factory=Profile)
    listener: Listener = field(default_factory=Listener)

    def __post_init__(self) -> None:
        self.summary, self.standing = Summary(), Standing()
        self.positions: list[PositionLine] = []
        # How many messages and rows have been read. Each one's number is its place among them.
        self.count = 0
        self._digests: set[str] = set()

    def read(self, file: MeasuredFile) -> None:
        most = self.count + unpacking.MAX_MESSAGES
        if all(self._is_beside_the_data(each.part) for each in file.parts):
            raise BadFile(f"{file.name} cannot be read: it holds neither FIXML nor a table.")
        for each in file.parts:
            if each.digest not in self._digests:
                self._digests.add(each.digest)
                with _naming(f"{printable(each.part.name)[-100:]} in {file.name}" if each.part.name else file.name):
                    self._read_part(each, most)

    def source(self) -> Source:
        return Source.of(self.standing.latest(), self.positions, self.summary.errors).mapped(self.profile)

    def _read_part(self, measured: Measured, most: int) -> None:
        part = measured.part
        if self._is_beside_the_data(part):
            remark(self.summary.notes, f"{printable(part.name)[-100:]} is neither FIXML nor a table, and is not read.")
            return
        start = _start_of(part)
        formats.refuse_false_workbook(start)
        if formats.is_xml(start):
            self._read_fixml(part, most)
        else:
            self._read_table(measured, most)

    def _is_beside_the_data(self, part: Part) -> bool:
        """Such as an archive's README. What is named like a table must be read, or else refused."""
        suffix = PurePosixPath(part.name.lower()).suffix
        if not part.name or suffix not in _MAY_BE_PROSE:
            return suffix in _DOCUMENTS
        start = _start_of(part)
        return not (formats.is_xml(start) or start.startswith(formats.ZIP_SIGNATURE) or has_header(start, self.profile))

    def _read_fixml(self, part: Part, most: int) -> None:
        stream, reports = MessageStream(part, self.listener.progressed), ReportReader(self.summary)
        for message in stream:
            self._count_one(most)
            self.listener.read_message(message.element)
            try:
                statements = reports.read(message, self.count)
            except Unreadable as cause:
                raise Unreadable(f"at line {stream.line_of(message.element)}, {cause}") from None
            for statement in statements:
                self.listener.stated(statement, self.standing.add(statement))
        reports.count_unknown_fields()
        self.positions += reports.positions
        if stream.heartbeats:
            self.summary.left_out["heartbeats"] += stream.heartbeats

    def _read_table(self, measured: Measured, most: int) -> None:
        export = ExportReader(unpacking.whole(measured.part), self.profile, self.today, self.summary)
        # Two rows of one table may share an ID, and neither replaces the other.
        stamp, rows = Stamp(self.count + 1), len(export.table.rows)
        self.summary.sources[EXPORT] += rows
        positions: dict[PositionLine, int] = {}
        for row in export.rows():
            self._count_one(most)
            self.listener.read_row(export.table.titles, row.cells)
            self.listener.progressed(measured.size // rows)
            for line in row.lines:
                if isinstance(line, TradeLine):
                    statement = Statement(self.count, stamp, row.status, line)
                    self.listener.stated(statement, self.standing.add(statement))
                elif row.status == Status.STANDS:
                    # A position may be listed by the lot.
                    place = line._replace(lots=0)
                    positions[place] = positions.get(place, 0) + line.lots
        self.positions += [place._replace(lots=lots) for place, lots in positions.items()]

    def _count_one(self, most: int) -> None:
        self.count += 1
        if self.count > most:
            raise unpacking.TooManyMessages


def holds_house_reports(file: IO[bytes]) -> bool:
    """By its first few messages. The file is left at its start."""
    try:
        with suppress(Unreadable):
            for part in islice(unpacking.parts_of(file), 3):
                if formats.is_xml(_start_of(part)) and any(map(is_from_a_house, islice(MessageStream(part), 20))):
                    return True
        return False
    finally:
        file.seek(0)


def _start_of(part: Part) -> bytes:
    with part.open() as stream:
        return stream.read(8_000)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except Unreadable as cause:
        raise BadFile(f"{name} cannot be read: {cause}") from cause
