"""Files as a firm would send them, and the ways to hand them in."""

import csv
import io
import zipfile
from dataclasses import dataclass
from tempfile import NamedTemporaryFile

import xlsxwriter
from django.core.management import CommandError, call_command

from console.uploads import steps
from console.uploads.reading import read
from tests import xml

GOLD = {
    "trade_date": "2016-05-10",
    "product": "GC",
    "period": "201608",
    "side": "sell",
    "quantity": "46",
    "price": "1285.3",
    "account": "METALS",
    "reason": "E",
    "to_firm": "995",
}
SUGAR = {"product": "SB", "period": "Jul16", "price": "16.77", "reason": None, "to_firm": "132"}


def grid(*rows, **cells):
    """A header and rows, each of which says how it differs from a transfer of gold. None drops a column."""
    rows = [GOLD | cells | row for row in rows or [{}]]
    header = list(dict.fromkeys(name for row in rows for name, cell in row.items() if cell is not None))
    return [header, *([row.get(name, "") for name in header] for row in rows)]


def as_csv(lines, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(lines)
    return text.getvalue()


def table(*rows, **cells):
    return as_csv(grid(*rows, **cells))


def workbook(lines, touch=None, *, date_1904=False, **sheets):
    """`touch` gets the book and its first sheet, to do what plain cells cannot."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "d-mmm", "date_1904": date_1904}) as book:
        for name, rows in {**sheets, "Data": lines}.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(rows):
                sheet.write_row(number, 0, line)
        if touch:
            touch(book, sheet)
    return file.getvalue()


@dataclass
class Run:
    out: str
    told: str
    failed: bool

    @property
    def messages(self):
        assert not self.failed, self.told
        return xml.messages_in(self.out.encode())

    @property
    def message(self):
        [only] = self.messages
        return only

    @property
    def refusal(self):
        assert self.failed, self.out
        return self.told


def run(desk, content, *flags):
    out, told, failed = io.StringIO(), io.StringIO(), False
    with NamedTemporaryFile() as file:
        file.write(_bytes(content))
        file.flush()
        try:
            call_command("upload", desk.member.house_id, desk.code, file.name, *flags, stdout=out, stderr=told)
        except CommandError as error:
            failed = bool(told.write(str(error)))
    return Run(out.getvalue(), told.getvalue(), failed)


def dry_run(desk, content):
    return run(desk, content, "--dry-run")


def uploaded(desk, content, name="file.csv"):
    """Checked, and waiting to be confirmed."""
    upload, rows = read(io.BytesIO(_bytes(content)), name, desk.member, "clerk")
    steps.check(upload, rows)
    steps.store(upload, rows)
    return upload


def _bytes(content):
    return content.encode() if isinstance(content, str) else content


def repacked(content, change, parts="worksheets/"):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if parts in name else old.read(name))
    return packed.getvalue()
