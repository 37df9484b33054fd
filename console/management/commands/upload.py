import io
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from console.fixml import documents
from console.fixml.dialects import DIALECTS, dialect_of
from console.management.base import ConsoleCommand, house_named
from console.reconciliation.reading.files import holds_house_reports
from console.reference.models import Member
from console.refusals import Refused
from console.tabular.sheets import csv_lines
from console.uploads import instructions, steps
from console.uploads.fixml_files import as_understood
from console.uploads.models import FIXML, Row, Upload
from console.uploads.overlaps import find_overlap
from console.uploads.reading import read

USER = "upload"


class Command(ConsoleCommand):
    help = "Books a CSV, XLSX or FIXML file for a member, unless any of its rows is wrong."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("house")
        parser.add_argument("code")
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="book nothing, and print what was understood")
        parser.add_argument("--again", action="store_true", help="book a file although it has been booked before")

    def handle(self, *args: Any, **options: Any) -> None:
        member, path = _member(options["house"], options["code"]), options["file"]
        try:
            with path.open("rb") as file:
                if file.seekable() and holds_house_reports(file):
                    raise CommandError(f"{path} holds a house's reports, which cannot be booked. See “read_trades”.")
                upload, rows = read(file, path.name, member, USER)
        except OSError as error:
            raise CommandError(f"{path} cannot be opened: {error.strerror}.") from None
        if earlier := upload.earlier():
            when = f"{earlier.at.astimezone(member.house.zone):%Y-%m-%d %H:%M} {member.house.zone_name}"
            self._to_stderr(f"Warning: the same file was already uploaded, as {earlier} by {earlier.user} at {when}.")
            if not (options["dry_run"] or options["again"]):
                if earlier.state != Upload.State.BOOKING:
                    raise CommandError("Nothing was booked. To book it a second time, add --again.")
                self._to_stderr("Its booking was interrupted, and is now continued.")
                return self._book(earlier)
        self._check(upload, rows)
        overlap = find_overlap(upload, rows)
        for row in rows:
            if (other := overlap.rows.get(row.number)) and other != earlier:
                self._to_stderr(f"Note: {row}: The same row was booked today from {other}.")
        if options["dry_run"]:
            return self._print(upload, rows)
        steps.store(upload, rows)
        try:
            steps.confirm(upload, USER, again=options["again"], overlap=overlap.bookings)
        except Refused as refusal:
            raise CommandError(refusal.text) from None
        return self._book(upload)

    def _check(self, upload: Upload, rows: list[Row]) -> None:
        steps.check(upload, rows)
        for note in upload.notes:
            self._to_stderr(f"Note: {note}")
        if wrong := [row for row in rows if row.faults]:
            self._report_faults(wrong)
            raise CommandError(
                f"{upload} has wrong {upload.unit}s: {len(wrong):,} of {upload.size:,}. Nothing was booked."
            )
        for row in rows:
            if row.caution:
                self._to_stderr(f"Note: {row}: {row.caution}")

    def _print(self, upload: Upload, rows: list[Row]) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # As the document declares, whatever the locale.
        if upload.holds_instructions:
            self._to_stderr(f"Note: If it is booked now: {_orders_by_state(rows)}.")
            sheet = instructions.as_sheet((row.order for row in rows), upload.member)
            self.stdout.write("".join(csv_lines(sheet)), ending="")
            return
        bodies = (as_understood(row.request(), upload.member) if upload.kind == FIXML else row.in_full for row in rows)
        self.stdout.write("".join(documents.document(dialect_of(upload.member).root, bodies)))

    def _book(self, upload: Upload) -> None:
        while upload.state == Upload.State.BOOKING:
            steps.book_next(upload)
            if self.stderr.isatty():
                left = upload.rows.filter(state=Row.State.READY).count()
                self._to_stderr(f"{upload.size - left:,} of {upload.size:,}", ending="\r")
        counts = Counter(upload.rows.values_list("state", flat=True))
        results = ", ".join(f"{count:,} {Row.State(state).label.lower()}" for state, count in counts.items())
        self.stdout.write(f"{upload.kind[0].upper()}{upload.kind[1:]} for {upload.member}: {results}.")
        if upload.holds_instructions and counts[Row.State.BOOKED]:
            self.stdout.write(f"{_orders_by_state(upload.rows.all())}.")
        if counts[Row.State.REFUSED]:
            self._report_faults(upload.rows.filter(state=Row.State.REFUSED))
            raise CommandError(f"{upload.status}: these rows were refused after the check.")

    def _report_faults(self, rows: Iterable[Row]) -> None:
        for row in rows:
            for fault in row.located_faults():
                where = f"Row {fault.row}" if row.numbers else str(row)
                self._to_stderr(
                    f"{where}, cell {fault.place}: {fault.cause}" if fault.cell else f"{where}: {fault.cause}"
                )

    def _to_stderr(self, text: str, ending: str = "\n") -> None:
        self.stderr.write(text, style_func=str, ending=ending)


def _orders_by_state(rows: Iterable[Row]) -> str:
    counts = Counter(result.label.lower() for row in rows if (result := row.instruction_result))
    return ", ".join(f"{count:,} {label}" for label, count in counts.items())


def _member(house_code: str, code: str) -> Member:
    house = house_named(house_code)
    if house.code not in DIALECTS:
        raise CommandError(f"Files can be uploaded at {' and '.join(DIALECTS)}.")
    member = house.members.filter(code=Member.full_code(code)).first()
    if member is None:
        raise CommandError(f"{house} has no member {code}.")
    return member
