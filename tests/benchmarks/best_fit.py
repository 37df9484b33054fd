"""The search for a best fit, against booking the allocations that it finds."""

import statistics
from decimal import Decimal
from itertools import pairwise
from random import Random

from tests import xml
from tests.benchmarks.rig import PLATFORM, Figure, Rig, timed

ACCOUNTS, PRICES, ROUNDS = 200, 50, 5


def best_fit(folder):
    """Each round is one order. Its prices leave gaps, so that the search cannot stop at its lower bound."""
    dice, times = Random(1), []
    with Rig(folder / "best_fit").create().serving() as rig:
        for order in range(ROUNDS):
            prices = (2_000 + Decimal(tick) / 4 for tick in dice.sample(range(4 * PRICES), PRICES))
            fills = (xml.execution(ExecID=f"X{order}-{at}", at=at, lots=dice.randint(1, 100)) for at in prices)
            rig.api(PLATFORM).sends(*fills)
            times.append(rig.call(f"give_up({order})", "best_fit"))
    searching, booking, allocations = map(statistics.median, zip(*times, strict=True))
    note = f"{searching * 1000:.0f} ms, and {booking * 1000:.0f} ms for {allocations} allocations"
    yield Figure("Best fit, 200 accounts and 50 prices, against booking it", searching / booking, at_most=1, note=note)


def give_up(seed):
    """In a process that has the database. The fills are marked first, so that only the allocations are timed."""
    from console.clearing.books import Actor
    from console.clearing.builders import give_up as mark
    from console.clearing.choices import Channel
    from console.clearing.commands import Allocate, Booking, Share
    from console.clearing.giving_up import Fill, grid_for
    from console.clearing.models import Group
    from console.engine.pipeline import perform_together
    from console.reference.models import Member

    member, grids = Member.objects.get(code="560"), []
    actor, sides = Actor(member, Channel.API, "bench"), list(member.sides.in_full().filter(group=None))
    fills, lots = [Fill(side, seen_lots=side.quantity) for side in sides], sum(side.quantity for side in sides)
    cuts = [0, *sorted(Random(seed).sample(range(1, lots), ACCOUNTS - 1)), lots]
    shares = tuple(Share("995", end - start, Booking(f"A{start}")) for start, end in pairwise(cuts))
    searching = timed(lambda: grids.append(grid_for(fills, shares, best_fit=True)))

    perform_together([mark(side, None, None) for side in sides], actor)
    owed = grids[0].shares_by_price()
    steps = [Allocate(str(each.number), tuple(owed[each.price])) for each in Group.objects.filter(sides__in=sides)]
    return searching, timed(perform_together, steps, actor), grids[0].allocations
