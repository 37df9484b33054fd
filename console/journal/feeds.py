"""A member's messages after a number, with waiting."""

import threading
import time
from datetime import date

from console.journal.models import Entry
from console.reference.models import Member
from console.storage import database, notices

MAX_WAITERS = 96
# Through SQLite another process cannot wake this one, so a waiter also looks for itself this often.
_LOOK_EVERY_SECONDS = 1

_seats = threading.BoundedSemaphore(MAX_WAITERS)


def reports_between(member: Member, day: date, first: int, last: int, limit: int) -> list[str]:
    reports = Entry.objects.feed(member).filter(business_date=day, report_number__range=(first, last))
    # The same order as by number, which would lead the database through the whole feed.
    return list(reports.order_by("pk").values_list("body", flat=True)[:limit])


def messages_after(member: Member, after: int, limit: int, wait: float = 0) -> list[str]:
    """Past the cap on waiters the answer comes at once, so that threads stay free for everyone else."""
    page = Entry.objects.feed(member).filter(number__gt=after).values_list("body", flat=True)[:limit]
    if not (wait and _seats.acquire(blocking=False)):
        return list(page)
    try:
        deadline = time.monotonic() + wait
        while True:
            news = notices.next_for(member.pk)  # Taken before looking, so that no commit falls between the two.
            bodies, left = list(page.all()), deadline - time.monotonic()
            if bodies or left <= 0:
                return bodies
            database.let_go()
            news.wait(min(left, _LOOK_EVERY_SECONDS))
    finally:
        _seats.release()
