"""The API: against the floor, with a long batch, and with many clients at once."""

import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from tests import xml
from tests.benchmarks.floor import Floor
from tests.benchmarks.rig import FIRMS, PLATFORM, POSTGRESQL, Figure, Rig, accepted, document, timed

_serial = count()


def transfers(number, firm="010", to="995"):
    return document(xml.transfer(firm=firm, to=to, order=f"T{next(_serial)}") for _ in range(number))


def booking(post, bodies):
    """The seconds that they take. The answers are read afterwards, off the clock."""
    answers = []
    seconds = timed(answers.extend, map(post, bodies))
    for answer in filter(None, answers):
        accepted(answer)
    return seconds


def throughput(folder):
    with Rig(folder / "throughput").create().serving() as rig:
        alder = rig.api("010")
        floor = Floor(rig.folder / "floor.sqlite3", alder.post(transfers(1)))
        batch, single = (0.25, 0.05) if POSTGRESQL else (0.4, 0.1)
        for name, size, requests, target in ("Batches of 1,000", 1000, 1, batch), ("Single requests", 1, 200, single):
            rounds = ([transfers(size) for _ in range(requests)] for _ in range(7))
            times = [(booking(alder.post, bodies), booking(floor.post, bodies)) for bodies in rounds]
            ours, bare = (size * requests / statistics.median(each) for each in zip(*times, strict=True))
            note = f"{ours:,.0f} and {bare:,.0f} transfers a second"
            yield Figure(name, ours / bare, "of the floor", at_least=target, note=note)


def marks(folder):
    """Each round reports 1,000 fills at 20 prices, and marks them into one average."""
    with Rig(folder / "marks").create().serving() as rig:
        platform, cedar, times = rig.api(PLATFORM), rig.api("560"), []
        for average in range(5):
            fills = document(xml.execution(ExecID=f"X{average}-{n}", at=2050 + n % 20) for n in range(1_000))
            filling = booking(platform.post, [fills])
            side = xml.tag("RptSide", AllocInd=1, AvgPxInd=1, AvgPxGrpID=average)
            told = cedar.feed()[-1_000:]
            marked = document(xml.tag("TrdCaptRpt", side, TransTyp=2, RptTyp=0, TrdID=each["TrdID"]) for each in told)
            times.append((booking(cedar.post, [marked]), filling))
        marking, filling = map(statistics.median, zip(*times, strict=True))
        note = f"{marking:.2f} and {filling:.2f} ms each"
        yield Figure("A mark into an average against a fill", marking / filling, at_most=2.5, note=note)


def long_batch(folder):
    with Rig(folder / "long_batch").create().serving() as rig, ThreadPoolExecutor() as pool:
        alder, short, long, waits = rig.api("010"), [], [], []
        booking(alder.post, [transfers(20_000)])
        yield Figure("A fresh server's peak memory with a batch of 20,000", rig.peak_megabytes(), "MB", at_most=500)
        for _ in range(3):
            # Ten, so that both sides last as long, and a passing change in the machine's speed sways neither.
            short.append(booking(alder.post, [transfers(2_000) for _ in range(10)]) / 10)
            long.append(booking(alder.post, [transfers(20_000)]))
        short, long = statistics.median(short), statistics.median(long)
        yield Figure("Batch of 20,000 against 2,000", long / short, at_most=12, note=f"{long:.1f} s and {short:.1f} s")

        cedar, elm = rig.api("560"), rig.api("800")
        accepted(cedar.post(transfers(200, "560", "800")))
        claims = [document([xml.trade_report("22", TrdID=each["TrdID"], account="ELM-1")]) for each in elm.feed()]
        batch = pool.submit(booking, alder.post, [transfers(20_000)])
        while not batch.done():
            waits.append(booking(elm.post, [claims.pop()]))
            time.sleep(long / 50)
        note = f"longest {max(waits):.2f} s, median {statistics.median(waits):.2f} s, of {len(waits)}"
        yield Figure("Another firm's claim meanwhile", max(waits) / batch.result(), "of the batch", 0.25, note=note)


def crowd(folder):
    """Each feed must get every message of its firm, once and in order."""
    with Rig(folder / "crowd").create().serving() as rig, ThreadPoolExecutor(58) as pool:
        written, firms = threading.Event(), [FIRMS[place % len(FIRMS)] for place in range(50)]
        feeds = [pool.submit(_follow, rig.api(firm), written) for firm in firms]
        writers = [pool.submit(_write, rig, place, 100) for place in range(8)]
        errors = [each.exception() for each in writers]
        written.set()
        whole = {firm: list(map(repr, rig.api(firm).feed())) for firm in FIRMS}
        for firm, feed in zip(firms, feeds, strict=True):
            errors.append(feed.exception() or (feed.result() != whole[firm] and f"A feed of {firm} differs."))
        errors = list(filter(None, errors))
        note = str(errors[0]) if errors else f"{sum(len(whole[firm]) for firm in firms):,} messages delivered"
        yield Figure("50 waiting feeds and 8 writers", len(errors), "errors", at_most=0, note=note)


def writers(folder):
    with Rig(folder / "writers").create().serving() as rig, ThreadPoolExecutor(8) as pool:
        rates, waits = {number: [] for number in (1, 2, 4, 8)}, {}
        for number in [*rates] * 3:
            started = time.perf_counter()
            running = [pool.submit(_write, rig, place, 400 // number) for place in range(number)]
            waits.setdefault(number, []).extend(wait for each in running for wait in each.result())
            rates[number].append(400 / (time.perf_counter() - started))
        for number, rate in rates.items():
            note = f"p99 {statistics.quantiles(waits[number], n=100)[-1] * 1000:.0f} ms"
            yield Figure(f"Single requests, {number} at once", statistics.median(rate), "a second", note=note)


def _write(rig, place, requests):
    firm, to = (FIRMS[each % len(FIRMS)] for each in (place, place + 1))
    link = rig.api(firm)
    return [booking(link.post, [transfers(1, firm, to)]) for _ in range(requests)]


def _follow(link, written):
    heard = []
    while True:
        was_written = written.is_set()
        news = xml.messages_in(link.get(f"/api/v1/fixml?after={len(heard)}&wait=2"))
        heard += map(repr, news)
        if was_written and not news:
            return heard
