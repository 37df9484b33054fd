"""Pairs each allege with the member's own report of the same trade. Nothing is stored, so pairs follow every change."""

import heapq
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any

from django.db.models import F, QuerySet

from console.trace.models import Part, Role, State

# Two dealers' times for one trade differ: by their clocks, or by how long a clerk took to open the ticket.
TOLERANCE = timedelta(minutes=15)

# Execution time, first control number (which a correction keeps), and current control number.
Execution = tuple[datetime, int, int]


def own_sides(parts: Iterable[Part]) -> dict[int, int]:
    """Maps an allege's control number to that of the member's own report. It may include more alleges than given."""
    alleges = [part for part in parts if part.is_standing_allege]
    if not alleges:
        return {}
    members, reports = {part.member_id for part in alleges}, [part.report for part in alleges]
    standing = Part.objects.filter(
        state=State.STANDING,
        report__bond__in={report.bond_id for report in reports},
        report__trade_date__in={report.trade_date for report in reports},
    )
    theirs = _by_terms(standing.filter(role=Role.CONTRA), members, "report__trader")
    ours = _by_terms(standing.filter(role=Role.REPORTER), members, "report__contra")
    return {allege: own for terms in theirs for allege, own in _closest_first(theirs[terms], ours[terms])}


def near_miss(allege: Part) -> Part | None:
    """An unpaired own report that differs from the allege only in its time, or only in price and quantity."""
    theirs = allege.report
    ours = Part.objects.select_related("report").filter(
        role=Role.REPORTER,
        state=State.STANDING,
        direction=allege.direction,
        report__member=allege.member,
        report__bond=theirs.bond,
        report__trade_date=theirs.trade_date,
        report__contra=theirs.trader,
    )
    alike = ours.filter(report__price=theirs.price, report__quantity=theirs.quantity)
    paired = set(own_sides([allege]).values())
    free = [part for part in ours.filter(report__executed_at=theirs.executed_at) | alike if part.number not in paired]
    return min(free, key=lambda part: (abs(part.report.executed_at - theirs.executed_at), part.number), default=None)


def _by_terms(parts: QuerySet[Part], members: set[int], opposite: str) -> dict[tuple[Any, ...], list[Execution]]:
    terms = "direction", opposite, "report__bond", "report__trade_date", "report__quantity", "report__price"
    # The “+ 0” keeps the database from choosing the index by member, which would read all the member's history.
    rows = parts.alias(own=F("member") + 0).filter(own__in=members)
    found = defaultdict(list)
    for at, first, number, *key in rows.values_list("report__executed_at", "first_number", "number", "member", *terms):
        found[tuple(key)].append((at, first, number))
    return found


def _closest_first(alleges: list[Execution], reports: list[Execution]) -> Iterator[tuple[int, int]]:
    """Pairs them one to one, the closest times first. Among equal times, the earlier allege gets the earlier report."""
    free = sorted(reports)
    queue = sorted((timedelta(), allege) for allege in alleges)
    while queue and free:
        queued_gap, allege = heapq.heappop(queue)
        at, _, number = allege
        after = bisect_left(free, (at,))
        gap, index = min((abs(free[each][0] - at), each) for each in (after - 1, after) if 0 <= each < len(free))
        if gap == queued_gap:
            yield number, free.pop(index)[-1]
        elif gap <= TOLERANCE:
            # Another allege may be closer to that report, so this one waits for its turn.
            heapq.heappush(queue, (gap, allege))
