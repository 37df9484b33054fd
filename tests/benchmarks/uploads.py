"""Times `upload` on a file of 20,000 transfers. Run it as `python -m tests.benchmarks.uploads`."""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter

ROOT = Path(__file__).parents[2]
HEADER = ["Trade Date", "Product", "Period", "B/S", "Qty", "Price", "Account", "Origin", "Reason", "To Firm", "Order"]


def rows(count):
    yield HEADER
    for n in range(count):
        yield ["5/10/2016", "GC", "Aug16", "BS"[n % 2], n % 90 + 1, 1280 + n % 99 / 10, f"A{n % 50}", "C", "E", 995, n]


def write(folder, count):
    with (folder / f"{count}.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows(count))
    with xlsxwriter.Workbook(folder / f"{count}.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows(count)):
            sheet.write_row(number, 0, row)


def manage(folder, *arguments):
    """Its exit status, and the seconds that it took on the clock and on the processor."""
    started, used = time.perf_counter(), sum(os.times()[2:4])
    command, environment = [sys.executable, ROOT / "manage.py", *arguments], {"CONSOLE_DATA_DIR": str(folder)}
    status = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True).returncode
    return f"status {status}, {time.perf_counter() - started:.1f} s, {sum(os.times()[2:4]) - used:.1f} s of processor"


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        folder = Path(name)
        manage(folder, "migrate")
        manage(folder, "business_date", "CME", "--set", "2016-05-11")
        manage(folder, "load_reference", ROOT / "tests" / "data")
        for count in 20_000, 20_001:
            write(folder, count)
        for arguments in "20001.csv", "20001.xlsx", "20000.xlsx --dry-run", "20000.csv":
            print(f"{arguments}: {manage(folder, 'upload', 'CME', '010', *arguments.split())}", flush=True)
