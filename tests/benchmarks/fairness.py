"""What one firm's heaviest work does to another firm, and to the server's memory."""

import http.client
import re
import socket
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import count

from tests import xml
from tests.benchmarks.api import booking, transfers
from tests.benchmarks.rig import PLATFORM, Figure, Link, Rig, accepted, document, timed

CSRF = "a" * 32
_serial = count()


class Bystander:
    """Elm claims Birch's transfers one by one, and reads its feed and its work queue."""

    def __init__(self, rig):
        self.rig, self.api, self.browser = rig, rig.api("800"), rig.browser("800")
        accepted(rig.api("995").post(transfers(1_500, "995", "800")))
        self.claims = [document([xml.trade_report("22", TrdID=each["TrdID"], account="E")]) for each in self.api.feed()]
        self.quiet = statistics.median(self.claim() for _ in range(30))

    def claim(self):
        return booking(self.api.post, [self.claims.pop()])

    def during(self, name, action):
        claims, reads = [], []
        self.rig.peak_megabytes()
        with ThreadPoolExecutor() as pool:
            running = pool.submit(timed, action)
            while not (claims and running.done()):
                claims.append(self.claim())
                reads += timed(self.api.get, "/api/v1/fixml?limit=10"), timed(self.browser.get, "/")
                time.sleep(0.3)
        allowed = max(running.result() / 10, 100 * self.quiet)
        note = f"claim {max(claims):.2f} s, read {max(reads):.2f} s, action {running.result():.1f} s"
        yield Figure(name, max(claims) / allowed, "of the allowed wait", at_most=1, note=note)
        yield Figure("  The server's peak memory", self.rig.peak_megabytes(), "MB", at_most=500)


def groups(rig, number, lots):
    """Cedar's, which differ only in their order. Returns their alerts."""
    cedar, orders = rig.api("560"), [f"O{next(_serial)}" for _ in range(number)]
    sides = ((xml.reported_side(1, "560", ClOrdID=order), xml.reported_side(2, "010")) for order in orders)
    fills = (
        xml.execution(xml.MINIS, *each, buyer=None, seller=None, lots=lots, ExecID=next(_serial)) for each in sides
    )
    accepted(rig.api(PLATFORM).post(document(fills)))
    last = rig.call("last_number('560')")
    told = xml.messages_in(cedar.get(f"/api/v1/fixml?after={last - number}&limit=20000"))
    marks = (xml.trade_report("00", TrdID=each["TrdID"], side={"AllocInd": 1}) for each in told)
    return [each for each in accepted(cedar.post(document(marks))) if each.kind == "AllocInstrctnAlert"]


def allocating(group, shares):
    return xml.instruction("allocate", *[xml.share("010", 1)] * shares, GrpID=group["GrpID"])


def post_form(rig, cookie, address, **fields):
    link = http.client.HTTPConnection("127.0.0.1", rig.port, timeout=600)
    headers = {"Cookie": f"{cookie}; csrftoken={CSRF}", "X-CSRFToken": CSRF}
    link.request("POST", address, fields.pop("body"), headers | fields)
    answer = link.getresponse()
    if answer.status not in (200, 302):
        raise RuntimeError(f"{address} got status {answer.status}.")


def drain(link, body):
    answer = link.open("/api/v1/fixml", body)
    while answer.read(2**20):
        pass


def hold_open(rig, number, request, seconds):
    """Sends the request on that many connections, and reads nothing."""
    with ExitStack() as stack:
        for _ in range(number):
            stack.enter_context(socket.create_connection(("127.0.0.1", rig.port))).sendall(request.encode())
        time.sleep(seconds)


def neighbours(folder):
    with Rig(folder / "neighbours").create().serving() as rig:
        elm, cedar, cookie = Bystander(rig), rig.api("560"), rig.call("log_in('560')")
        [large] = groups(rig, 1, 100_000)

        key = rig.call("member_key('560')")
        rows = "\n".join(["Group,To firm,Qty", *[f"{large['GrpID']},010,1"] * 20_000])
        member = f'--B\r\nContent-Disposition: form-data; name="member"\r\n\r\n{key}\r\n'
        part = f'--B\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n{rows}\r\n--B--\r\n'
        form = {"body": member + part, "Content-Type": "multipart/form-data; boundary=B"}
        yield from elm.during("Preview of 20,000 allocations", partial(post_form, rig, cookie, "/uploads/", **form))
        if rig.call("upload_states()") != ["ready"]:
            raise RuntimeError("The upload was not found right.")

        named = groups(rig, 2_000, 10)[:200]
        orders = (xml.tag("OrdAlloc", ClOrdID=each["OrdAlloc/ClOrdID"]) for each in named)
        by_terms = document(xml.instruction("allocate", order, xml.share("010", 1)) for order in orders)
        yield from elm.during("200 instructions by terms, 2,000 groups", lambda: accepted(cedar.post(by_terms)))

        long_ones = document([allocating(large, 1_000)] * 30)
        yield from elm.during("30 instructions of 1,000 allocations", partial(drain, cedar, long_ones))

        [full] = groups(rig, 1, 1_000)
        accepted(cedar.post(document([allocating(full, 1_000)])))
        repeats = document([xml.instruction("cancel group", GrpID=full["GrpID"], ID="ONCE")] * 300)
        yield from elm.during("300 repeats of a cancel of 1,000 allocations", partial(drain, cedar, repeats))

        get = "GET {} HTTP/1.1\r\nHost: localhost\r\n{}\r\n\r\n".format
        download = get("/messages/fixml", f"Cookie: {cookie}")
        yield from elm.during("128 downloads that nobody reads", partial(hold_open, rig, 128, download, 20))

        poll = get("/api/v1/fixml?after=999999&wait=30", f"Authorization: Bearer {rig.keys['560']}")
        with ThreadPoolExecutor() as pool:
            pool.submit(hold_open, rig, 96, poll, 5)
            time.sleep(2)
            waited = timed(elm.api.get, "/api/v1/fixml?after=999999&wait=2")
        yield Figure("Another firm's feed waits beside 96 long polls", waited / 2, "of its wait", at_least=1)


def idle_browsers(folder):
    """They poll every two seconds, for over a minute, so that the minute turns and each is due a redraw."""
    with Rig(folder / "idle_browsers").create().serving() as rig, ThreadPoolExecutor(100) as pool:
        accepted(rig.api("995").post(transfers(100, "995", "800")))
        alder, stop = rig.api("010"), threading.Event()

        def writes(seconds):
            times, until = [], time.monotonic() + seconds
            while time.monotonic() < until:
                times.append(booking(alder.post, [transfers(1, "010", "560")]))
                time.sleep(0.02)
            return statistics.mean(times)

        def poll(link, stamp=""):
            page = link.open(f"/?stamp={stamp}", statuses=(200, 204)).read().decode()
            return re.search(r'name="stamp" value="([^"]*)"', page)[1] if page else stamp

        def browse(place, link, stamp):
            stop.wait(place / 50)
            while not stop.is_set():
                stamp = poll(link, stamp)
                stop.wait(2)

        links = [Link(rig.port, Cookie=each, **{"HX-Trigger": "poll"}) for each in rig.call("log_in_often('800', 100)")]
        # A browser is idle only once its page is open.
        stamps = list(map(poll, links))
        quiet = writes(10)
        browsers = [pool.submit(browse, *each) for each in zip(count(), links, stamps)]
        time.sleep(5)
        busy = writes(62)
        stop.set()
        for each in browsers:
            each.result()
        note = f"{busy * 1000:.1f} ms and {quiet * 1000:.1f} ms"
        yield Figure("An API write beside 100 idle browsers", busy / quiet, at_most=3, note=note)


def large_day(folder):
    for name in "transfers", "allocations":
        with Rig(folder / "large_day").create().serving() as rig:
            if name == "transfers":
                batch = transfers(20_000, "560")
            else:
                batch = document([allocating(groups(rig, 1, 20_000)[0], 1)] * 20_000)
            booked = timed(drain, rig.api("560"), batch)
        for _ in range(3):
            rig.manage("end_of_day", "CME")
        seconds, megabytes, lapsed = rig.call("end_a_day()")
        note = f"{seconds:.1f} s and {booked:.1f} s, {lapsed:,} lapsed"
        yield Figure(f"End of day against the batch, 20,000 {name}", seconds / booked, at_most=1, note=note)
        yield Figure("  Its peak memory", megabytes, "MB", at_most=500)
