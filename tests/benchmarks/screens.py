"""The screens and their files, with one busy day stored and with a hundred."""

import re
import time
from functools import partial

from tests.benchmarks.day import Day
from tests.benchmarks.rig import FIRMS, PLATFORM, Figure, Rig, in_turn

TRADES_A_DAY = 10_000
DAYS = 100
ROUNDS = 11
MAX_GROWTH_MEGABYTES = 50

# Their addresses are filled in from one of today's trades, which is in a group.
SCREENS = {
    "Work queue": "/",
    "Trades, today": "/trades/",
    "Search by trade ID": "/search/?q={trade}",
    "Search by order": "/search/?q={order}",
    "Search by account": "/search/?q={account}",
    "Search by contract": "/search/?q=gold+aug",
    "A trade's detail": "/trades/CME/{trade}/",
    "Positions": "/positions/",
    "Give-ups": "/give-ups/",
    "Groups": "/groups/",
    "Messages": "/messages/",
    "Search of messages": "/messages/?q={trade}",
    "Give-up ticket": "/new/give-up/",
}
# For the firm that gives instructions.
ORDERS = {
    "Orders": "/orders/",
    "Search of orders": "/orders/?q={instructed}",
    "An order's page": "/orders/CME/{instruction}/",
    "Fills without instruction": "/?pile=fills",
    "Instructions without fills": "/?pile=instructions",
    "Orders to check": "/?pile=orders",
}
FILES = {
    "Today's FIXML": "/messages/fixml",
    "Today's messages as CSV": "/messages/?export=csv",
    "Today's trades as XLSX": "/trades/?export=xlsx",
    "Today's statement": "/positions/statement",
    "All days' FIXML": "/messages/fixml?day=all",
    "All days' gold bought as CSV": "/trades/?day=all&q=gold&side=buy&export=csv",
}


def stored(folder):
    """The two databases, made unless an earlier run has left them."""
    one, many, made = Rig(folder / "one_day"), Rig(folder / "many_days"), folder / "made"
    if not made.exists():
        with one.create().serving():
            Day({code: one.api(code) for code in FIRMS}, one.api(PLATFORM)).enter(TRADES_A_DAY)
        one.call("give_instructions('560', '800')")
        many.create(like=one).call(f"fill({DAYS})")
        one.call("fill(1)")
        made.touch()
    for rig in one, many:
        rig.manage("migrate")
    return one, many


def screens(folder):
    one, many = stored(folder)
    with one.serving(), many.serving():
        clerks = [(rig.browser("010"), rig.call("sample('010')")) for rig in (one, many)]
        yield from _against_one_day(SCREENS, clerks)
        clerk = clerks[1][0]
        for name in "Work queue", "Trades, today":
            addresses = SCREENS[name], "/bare/100/", "/bare/0/"
            ours, bare, empty = in_turn(ROUNDS, *(partial(clerk.get, each) for each in addresses))
            yield Figure(f"{name}: against a bare page of 100 rows", ours / bare, at_most=10, note=_both(ours, bare))
            yield Figure(f"{name}: against a bare page of no rows", ours / empty, note=_both(ours, empty))


def orders(folder):
    one, many = stored(folder)
    with one.serving(), many.serving():
        clerks = [(rig.browser("560"), rig.call("sample_order('560')")) for rig in (one, many)]
        yield from _against_one_day(ORDERS, clerks)


def _against_one_day(addresses, clerks):
    for name, address in addresses.items():
        visits = [partial(_visit, clerk, address.format(**sample)) for clerk, sample in clerks]
        short, long = in_turn(ROUNDS, *visits)
        yield Figure(f"{name}: {DAYS} days against 1", long / short, at_most=2, note=_both(long, short))


def files(folder):
    _, many = stored(folder)
    with many.serving():
        clerk = many.browser("010")
        clerk.get("/trades/")
        for name, address in FILES.items():
            # The first reading forgets the peak so far.
            many.peak_megabytes()
            before, started = many.peak_megabytes(), time.perf_counter()
            size = sum(map(len, iter(partial(clerk.open(address).read, 2**20), b"")))
            growth = many.peak_megabytes() - before
            note = f"{size / 2**20:.1f} MB in {time.perf_counter() - started:.1f} s"
            yield Figure(f"{name}: server's memory grows", growth, "MB", MAX_GROWTH_MEGABYTES, note=note)


def _visit(clerk, address):
    """An empty list would be quick, and prove nothing."""
    if not re.search(rb'data-row=|id="panel"(?! hidden)|name="trade"', clerk.get(address)):
        raise RuntimeError(f"{address} shows no trade.")


def _both(first, second):
    return f"{first * 1000:.1f} ms and {second * 1000:.1f} ms"
