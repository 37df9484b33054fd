"""Keeps a firm's file. Its rows are written a few at a time, and the file is ready only when all are there."""

import hashlib
import json
import time
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from pathlib import PureWindowsPath
from typing import IO, Any

from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from console.fixml.elements import Parsed, printable, text_of
from console.reconciliation import writing
from console.reconciliation.lines import as_texts
from console.reconciliation.models import FilePosition, FileTrade, OutsideFile, SavedProfile, TextBlock
from console.reconciliation.profiles import Profile
from console.reconciliation.reading.files import Listener, MeasuredFile, Reading, measure
from console.reconciliation.source import last_reported
from console.reconciliation.standing import Key, Statement, Status
from console.reference.models import Firm, Quoting

# A reading that has been silent for so long was ended with its server.
ABANDONED_AFTER = timedelta(minutes=10)
_BLOCK_CHARACTERS = 2**20
_SECONDS_BETWEEN_NOTES = 0.5
# Of the progress bar. The rest is for writing the trades.
_PERCENT_FOR_PARSING = 75


def ready_files(firm: Firm) -> QuerySet[OutsideFile]:
    return firm.outside_files.filter(state=OutsideFile.State.READY)


def being_read(firm: Firm) -> QuerySet[OutsideFile]:
    recently = timezone.now() - ABANDONED_AFTER
    return firm.outside_files.filter(state=OutsideFile.State.READING, progressed_at__gte=recently)


def today_of(firm: Firm) -> date:
    """A firm need not be a member of any house."""
    return max(firm.members.values_list("house__business_date", flat=True), default=None) or timezone.localdate()


def store(
    content: IO[bytes], name: str, firm: Firm, user: str, saved: SavedProfile | None = None
) -> tuple[OutsideFile, bool]:
    """The file, and whether it is new. Raises BadFile, and then nothing is kept."""
    name = printable(PureWindowsPath(name).name)[-200:]
    profile = replace(saved.as_profile() if saved else Profile(), day_first=firm.day_first)
    with writing.one_at_a_time(firm.pk):
        _remove_abandoned(firm)
        measured = measure(content, name)
        same = ready_files(firm).filter(digest=(digest := _digest(measured, profile)))
        if earlier := same.first():
            return earlier, False
        now = timezone.now()
        file = firm.outside_files.create(name=name, digest=digest, profile=saved, user=user, at=now, progressed_at=now)
        try:
            _read(file, measured, profile)
        except IntegrityError:
            # Another server has read the same file meanwhile.
            delete(file)
            return same.get(), False
        except Exception:
            delete(file)
            raise
    return file, True


def delete(file: OutsideFile) -> None:
    own = OutsideFile.objects.filter(pk=file.pk)
    own.update(state=OutsideFile.State.DELETING)
    writing.delete(TextBlock.objects.filter(file=file), at_once=50)
    for model in FileTrade, FilePosition:
        writing.delete(model.objects.filter(file=file))
    own.delete()


def text_at(file_key: int, number: int) -> str | dict[str, str]:
    """A message's FIXML, or a row's cells by their titles."""
    block = TextBlock.objects.filter(file=file_key, first_number__lte=number).latest("first_number")
    text: str | dict[str, str] = json.loads(zlib.decompress(block.content))[number - block.first_number]
    return text


def _digest(measured: MeasuredFile, profile: Profile) -> str:
    """A table that is read by other columns is another file."""
    fractions = sorted((name, rule.value) for name, rule in profile.prices.items() if isinstance(rule, Quoting))
    how = [sorted(profile.columns.items()), fractions] if measured.has_tables else []
    return hashlib.sha256(json.dumps([measured.digest, *how]).encode()).hexdigest()


def _remove_abandoned(firm: Firm) -> None:
    is_silent = Q(state=OutsideFile.State.READING, progressed_at__lt=timezone.now() - ABANDONED_AFTER)
    for file in firm.outside_files.filter(is_silent | Q(state=OutsideFile.State.DELETING)):
        delete(file)


def _read(file: OutsideFile, measured: MeasuredFile, profile: Profile) -> None:
    keeper = _Keeper(file, measured.size)
    reading = Reading(today_of(file.firm), profile, keeper)
    reading.read(measured)
    keeper.write_block()
    written = 0
    for count in writing.insert(FileTrade, _trade_rows(file, reading, keeper.numbers)):
        written += count
        keeper.note(_PERCENT_FOR_PARSING + (100 - _PERCENT_FOR_PARSING) * written // max(written, len(keeper.numbers)))
    positions = last_reported(reading.positions)
    rows = (as_texts(each) | {"file_id": file.pk, "lots": each.lots} for each in positions)
    file.position_count = sum(writing.insert(FilePosition, rows))
    trades = [each.line for each in reading.standing.latest() if each.line and each.status == Status.STANDS]
    days = {each.business_date or each.trade_date for each in trades} | {each.business_date for each in positions}
    file.size, file.trade_count, file.last_day = reading.count, len(trades), max(filter(None, days), default=None)
    file.stored_summary, file.state = vars(reading.summary), OutsideFile.State.READY
    with transaction.atomic():
        file.save(update_fields=["position_count", "size", "trade_count", "last_day", "stored_summary", "state"])


def _trade_rows(file: OutsideFile, reading: Reading, numbers: dict[Key, list[int]]) -> Iterator[dict[str, Any]]:
    def stamped(each: Statement) -> dict[str, Any]:
        return {"file_id": file.pk, **each.stamp._asdict(), "lasting_id": each.lasting_id, "spread_id": each.spread_id}

    for key, each in reading.standing.latest_with_keys():
        assert each.line
        own = {"quantity": each.line.quantity, "contract": each.line.contract, "status": str(each.status)}
        yield as_texts(each.line) | stamped(each) | own | {"numbers": " ".join(map(str, dict.fromkeys(numbers[key])))}
    for each in reading.standing.restatements():
        yield stamped(each) | {"numbers": str(each.number)}


class _Keeper(Listener):
    def __init__(self, file: OutsideFile, size: int) -> None:
        self.numbers: dict[Key, list[int]] = defaultdict(list)
        self._file, self._size, self._bytes_read, self._noted_at = file, size, 0, time.monotonic()
        self._block: list[str | dict[str, str]] = []
        self._first_number, self._characters = 1, 0

    def progressed(self, unpacked_bytes: int) -> None:
        self._bytes_read += unpacked_bytes
        self.note(_PERCENT_FOR_PARSING * self._bytes_read // self._size)

    def read_message(self, message: Parsed) -> None:
        self._keep(text := text_of(message), len(text))

    def read_row(self, titles: list[str], cells: list[str]) -> None:
        row = {
            title or f"Column {n}": cell for n, (title, cell) in enumerate(zip(titles, cells, strict=False), 1) if cell
        }
        self._keep(row, sum(map(len, row)) + sum(map(len, cells)))

    def stated(self, statement: Statement, key: Key | None) -> None:
        if key is not None:
            self.numbers[key].append(statement.number)

    def note(self, percent: int) -> None:
        if (now := time.monotonic()) - self._noted_at >= _SECONDS_BETWEEN_NOTES:
            self._noted_at = now
            OutsideFile.objects.filter(pk=self._file.pk).update(percent_read=percent, progressed_at=timezone.now())

    def write_block(self) -> None:
        if self._block:
            content = zlib.compress(json.dumps(self._block).encode(), 1)
            TextBlock.objects.create(file=self._file, first_number=self._first_number, content=content)
            self._first_number, self._block, self._characters = self._first_number + len(self._block), [], 0

    def _keep(self, text: str | dict[str, str], characters: int) -> None:
        self._block.append(text)
        self._characters += characters
        if self._characters >= _BLOCK_CHARACTERS:
            self.write_block()
