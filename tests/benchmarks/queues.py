"""The queue gateway against the API, on a broker that is set up as in the manual. It needs ActiveMQ."""

import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

from tests.benchmarks.api import booking, transfers
from tests.benchmarks.rig import Figure, Rig, accepted, peak_megabytes, timed
from tests.queues import brokers

BACKLOG = 5_000


def queues(folder):
    with (
        tempfile.TemporaryDirectory(prefix="console-broker-") as own,
        brokers.running(Path(own)) as broker,
        Rig(folder / "queues").create().serving() as rig,
        closing(brokers.Client(broker, "CME.010", "alder")) as alder,
    ):
        by_http = booking(rig.api("010").post, [transfers(1) for _ in range(BACKLOG)])
        alder.posts(*(transfers(1).decode() for _ in range(BACKLOG)))
        # From the start of the process until the firm has the last answer. Birch's alleges go out meanwhile.
        started = time.perf_counter()
        with _gateway(rig, broker) as gateway:
            answers = alder.gets(BACKLOG)
            by_queue = time.perf_counter() - started
            for answer in answers:
                accepted(answer.text)
            note = f"{BACKLOG / by_queue:,.0f} and {BACKLOG / by_http:,.0f} transfers a second"
            yield Figure(
                "A backlog of 5,000 by queue against singly by HTTP", by_http / by_queue, at_least=1, note=note
            )

            trips = [timed(_round_trip, alder) for _ in range(100)]
            yield Figure("One request and its answer by queue", statistics.median(trips) * 1000, "ms")
            yield from _neighbours(rig, broker, alder)
            yield Figure("The gateway's peak memory", peak_megabytes(gateway), "MB", at_most=500)


def _neighbours(rig, broker, alder):
    waits, cedar = {"queue": [], "HTTP": []}, rig.api("560")
    with closing(brokers.Client(broker, "CME.800")) as elm, ThreadPoolExecutor() as pool:
        alder.posts(transfers(20_000).decode())
        flood = pool.submit(timed, alder.gets, 20_000)
        while not flood.done():
            waits["queue"].append(timed(_round_trip, elm, "800", "995"))
            waits["HTTP"].append(booking(cedar.post, [transfers(1, "560", "995")]))
            time.sleep(0.2)
    for way, each in waits.items():
        note = f"longest {max(each):.2f} s, median {statistics.median(each):.2f} s, of {len(each)}"
        name = f"Another firm by {way}, during a queued batch of 20,000"
        yield Figure(name, max(each) / flood.result(), "of the batch", 0.25, note=note)


def _round_trip(client, *firms):
    client.posts(transfers(1, *firms).decode())
    accepted(client.gets()[0].text)


@contextmanager
def _gateway(rig, broker):
    with rig.started("queue_gateway", "CME", "010", "995", "800", "--broker", broker.url) as process:
        process.stdout.readline()
        yield process
