"""Sets what a firm downloads under Messages against its books."""

from console.reconciliation import books
from console.reconciliation.comparing import By, compare
from tests.reconciliation.outcomes import reading


def breaks_against_own_feed(desk):
    """For each day, by trade and by position: the whole download with its requests, and for today, today's alone."""
    member = type(desk.member).objects.get(pk=desk.member.pk)
    today = member.house.business_date
    whole, todays = (reading(desk.clerk.download(f"/messages/fixml?day={day}")).source() for day in ("all", "today"))
    days = {today, *member.journal.values_list("business_date", flat=True)}
    for day, theirs in (*((each, whole) for each in sorted(days)), (today, todays)):
        ours = books.source_of([member], day, {each.trade_date for each in theirs.trades}, ())
        for by in By:
            yield from compare(ours, theirs, by, day).findings
