"""Reading a register of 200,000 trades against a bare parse, and reconciling it against a tenth of it."""

import csv
import re
import subprocess
import sys
import time
from pathlib import Path

from lxml import etree

from tests.benchmarks.rig import Figure, Rig, in_turn
from tests.processes import ROOT
from tests.reconciliation.files import as_registered, random_rows

LONG, SHORT = 200_000, 20_000


def write(folder, count):
    """A register, and two exports of it in which every hundredth trade has a break: with IDs, and without."""
    rows = list(random_rows(count, seed=count))
    with (folder / f"{count}.xml").open("w") as file:
        file.writelines(["<FIXML><Batch>\n", *(f"{as_registered(row)}\n" for row in rows), "</Batch></FIXML>\n"])
    for name, changes in ("ids", {}), ("terms", {"trade_id": ""}):
        with (folder / f"{count}-{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(row | changes | ({} if n % 100 else {"account": "WRONG"}) for n, row in enumerate(rows))


def bare(path):
    for _, element in etree.iterparse(str(path)):
        element.items()
        if element.tag == "TrdCaptRpt":
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]


class Command:
    """A whole process, which prints to a file. It remembers its peak memory."""

    def __init__(self, folder, *arguments, lines, status=0):
        self.words, self.output = [sys.executable, ROOT / "manage.py", *arguments], folder / "output.csv"
        self.lines, self.status, self.megabytes = lines, status, 0

    def __call__(self):
        # A child starts with its parent's peak, so a small process stands between.
        script = (
            "import resource, subprocess, sys; status = subprocess.call(sys.argv[1:], stderr=subprocess.DEVNULL); "
            "print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"
        )
        with self.output.open("w") as output:
            done = subprocess.run([sys.executable, "-c", script, *self.words], stdout=output, stderr=subprocess.PIPE)
        status, kilobytes = map(int, done.stderr.split())
        # Without IDs, a difference that has a rival is two breaks.
        assert status == self.status
        assert self.lines < self.output.read_bytes().count(b"\n") <= 2 * self.lines + 1
        self.megabytes = max(self.megabytes, kilobytes / 1024)


def reconciling(folder):
    rig = Rig(folder / "reconciling").create()
    folder = rig.folder
    for count in LONG, SHORT:
        write(folder, count)
    register = folder / f"{LONG}.xml"
    read = Command(folder, "read_trades", register, lines=LONG)
    kept = []
    parse, command, _ = in_turn(
        3, lambda: bare(register), read, lambda: kept.append(rig.call(f"keep({str(register)!r})", "reconciling"))
    )
    yield Figure(
        "read_trades of 200,000 against a bare lxml pass",
        command / parse,
        at_most=4,
        note=f"{command:.1f} s and {parse:.1f} s",
    )
    yield Figure("  its memory", read.megabytes, "MB", at_most=500)
    seconds, megabytes = sorted(kept)[1]
    yield Figure("The same, stored as the screen does", seconds / parse, at_most=4, note=f"{seconds:.1f} s")
    yield Figure("  its memory", megabytes, "MB", at_most=500)
    for name, how in ("ids", "by ID"), ("terms", "by terms"):
        long, short = (
            Command(
                folder,
                "reconcile",
                folder / f"{count}-{name}.csv",
                folder / f"{count}.xml",
                lines=count // 100,
                status=1,
            )
            for count in (LONG, SHORT)
        )
        slow, quick = in_turn(1, long, short)
        yield Figure(
            f"reconcile of 200,000 against 20,000, {how}",
            slow / quick,
            at_most=12,
            note=f"{slow:.1f} s and {quick:.1f} s",
        )
        yield Figure("  its memory", long.megabytes, "MB", at_most=500)


def keep(path):
    """In a process with a database. The seconds that it takes to store the file, and the peak memory."""
    from console.reconciliation import storing
    from console.reference.models import Firm

    started = time.perf_counter()
    with Path(path).open("rb") as content:
        file, _ = storing.store(content, "register", Firm.objects.earliest("pk"), "bench")
    seconds = time.perf_counter() - started
    assert file.trade_count == LONG
    peak = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
    storing.delete(file)
    return seconds, peak
