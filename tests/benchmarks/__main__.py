import argparse
import shutil
import sys
from pathlib import Path
from tempfile import mkdtemp

from tests.benchmarks import api, best_fit, fairness, fills, queues, reconciling, sandbox, screens, uploads
from tests.benchmarks.rig import Rig

_PARTS = (
    api.throughput,
    api.marks,
    fills.fills,
    best_fit.best_fit,
    api.long_batch,
    api.crowd,
    api.writers,
    fairness.neighbours,
    fairness.idle_browsers,
    fairness.large_day,
    screens.screens,
    screens.orders,
    screens.files,
    uploads.uploads,
    reconciling.reconciling,
    sandbox.sandbox,
    queues.queues,
)
PARTS = {part.__name__: part for part in _PARTS}

parser = argparse.ArgumentParser("make bench", description="Prints each figure and its target. A miss gives status 1.")
parser.add_argument("parts", nargs="*", metavar="PART", help=f"all, unless some are named: {', '.join(PARTS)}")
parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keeps the million trades there for the next run")
asked = parser.parse_args()
if unknown := set(asked.parts) - set(PARTS):
    parser.error(f"there is no part {min(unknown)}. The parts are {', '.join(PARTS)}.")

folder, missed = (asked.keep or Path(mkdtemp(prefix="console-bench-"))).resolve(), False
try:
    for name in asked.parts or PARTS:
        for figure in PARTS[name](folder):
            print(figure, flush=True)
            missed |= figure.is_missed
finally:
    if not asked.keep:
        for each in filter(Path.is_dir, folder.iterdir()):
            Rig(each).remove()
        shutil.rmtree(folder)
sys.exit(missed)
