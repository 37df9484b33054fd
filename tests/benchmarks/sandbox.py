"""The sandbox: a reset against a start."""

import json
import statistics
import subprocess
import sys
import time

from console.testing import Sandbox
from tests.benchmarks.rig import Figure, timed
from tests.processes import ROOT

_COMMAND = sys.executable, ROOT / "manage.py", "sandbox", "--bind", "127.0.0.1:0", "--fix-bind", "127.0.0.1:0"


def sandbox(folder):
    starts, resets = [], []
    for _ in range(3):
        began = time.perf_counter()
        with subprocess.Popen(_COMMAND, stdout=subprocess.PIPE) as server:
            try:
                box = Sandbox(json.loads(server.stdout.readline()))
                box.clock()
                starts.append(time.perf_counter() - began)
                for _ in range(3):
                    box.fills("CME 560", count=1_000)
                    resets.append(timed(box.reset))
            finally:
                server.terminate()
    start, reset = statistics.median(starts), statistics.median(resets)
    note = f"{reset * 1000:.0f} ms and {start:.1f} s"
    yield Figure("A reset after 1,000 trades against a start", reset / start, at_most=0.1, note=note)
