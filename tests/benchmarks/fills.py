"""What orders cost a fill that has no instruction, against a server that knows nothing of them."""

import statistics
from itertools import count

from tests import xml
from tests.benchmarks.api import booking
from tests.benchmarks.rig import PLATFORM, Figure, Rig, document

ROUNDS = 21
OTHER_INSTRUCTIONS = 1_000
# The fills in a request, and the requests in a round.
WAYS = {"Batches of fills": (500, 1), "Single fills": (1, 50)}
_WITHOUT_INDEX = "from django.db import connection; connection.cursor().execute('DROP INDEX side_unmarked')"

_serial = count()


def fills(folder):
    ours = Rig(folder / "fills").create()
    plain = Rig(folder / "plain_fills", "without_orders").create(like=ours)
    plain.manage("shell", "--no-imports", "--command", _WITHOUT_INDEX)
    with ours.serving(), plain.serving():
        yield from _compared("", ours, plain)
        rows = "".join(f"OTHER-{each},995,10\n" for each in range(OTHER_INSTRUCTIONS))
        for rig in ours, plain:
            sheet = f"Order,To firm,Quantity\n{rows}".encode()
            rig.api("560").open("/api/v1/instructions", sheet, **{"Content-Type": "text/csv"}).read()
        yield from _compared(f", beside {OTHER_INSTRUCTIONS:,} instructions", ours, plain)


def _compared(case, ours, plain):
    links = ours.api(PLATFORM), plain.api(PLATFORM)
    for name, (size, requests) in WAYS.items():
        times = []
        for _ in range(ROUNDS):
            bodies = [document(_fill() for _ in range(size)) for _ in range(requests)]
            times.append([booking(link.post, bodies) / size / requests for link in links])
        ratio = statistics.median(with_orders / without for with_orders, without in times)
        note = "{:.2f} and {:.2f} ms each".format(
            *(1000 * statistics.median(each) for each in zip(*times, strict=True))
        )
        yield Figure(f"{name}{case}", ratio, at_most=1.1, note=note)


def _fill():
    number = next(_serial)
    sides = (xml.reported_side(side, firm, ClOrdID=f"O{number // 10}") for side, firm in ((1, "560"), (2, "800")))
    return xml.execution(xml.MINIS, *sides, buyer=None, seller=None, ExecID=number)
