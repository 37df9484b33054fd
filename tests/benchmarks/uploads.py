"""`upload`, with the longest file of transfers and with one row more, and against the same rows through the API."""

import csv
from functools import partial

import xlsxwriter

from tests.benchmarks.rig import Figure, Rig, accepted, in_turn, timed

HEADER = ["Trade Date", "Product", "Period", "B/S", "Qty", "Price", "Account", "Origin", "Reason", "To Firm", "Order"]


def rows(count):
    yield HEADER
    for n in range(count):
        yield ["1/4/2016", "GC", "Aug16", "BS"[n % 2], n % 90 + 1, 1280 + n % 99 / 10, f"A{n % 50}", "C", "E", 995, n]


def write(folder, count):
    with (folder / f"{count}.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows(count))
    with xlsxwriter.Workbook(folder / f"{count}.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows(count)):
            sheet.write_row(number, 0, row)


def uploads(folder):
    rig = Rig(folder / "uploads").create()
    for count in 20_000, 20_001:
        write(rig.folder, count)
    for name, status, file, *flags in (
        ("20,001 rows of CSV, refused", 1, "20001.csv"),
        ("20,001 rows of XLSX, refused", 1, "20001.xlsx"),
        ("20,000 rows of XLSX, checked", 0, "20000.xlsx", "--dry-run"),
    ):
        upload = partial(rig.manage, "upload", "CME", "010", rig.folder / file, *flags, status=status)
        yield Figure(f"Upload of {name}", timed(upload), "s")

    upload = partial(rig.manage, "upload", "CME", "010", rig.folder / "20000.csv")
    same_rows, answers = upload("--dry-run").encode(), []
    with rig.serving():
        file, batch = in_turn(3, partial(upload, "--again"), lambda: answers.append(rig.api("010").post(same_rows)))
    for answer in answers:
        assert len(accepted(answer)) == 20_000
    note = f"{file:.1f} s and {batch:.1f} s"
    yield Figure("Upload of 20,000 rows of CSV against an API batch", file / batch, at_most=2.5, note=note)
