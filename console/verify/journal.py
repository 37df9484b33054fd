"""Each house's journal is one unbroken chain, and each member's numbers in it have no gap."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from console.journal.models import Entry
from console.reference.models import House
from console.storage.models import Head


def journals_are_whole() -> Iterator[str]:
    for house in House.objects.all():
        position, digest, numbers = 0, "", _Numbers()
        for entry in house.journal.order_by("position").iterator(500):
            position += 1
            if entry.position != position:
                yield f"Entry {position} of {house}'s journal is missing."
            if entry.digest != (digest := entry.digest_after(digest)):
                yield f"{_named(entry)} has been altered."
            yield from numbers.follow(entry)
        head = Head.objects.filter(house=house).first() or Head(position=0)
        if head.position != position:
            yield f"{house}'s journal has {position:,} entries, and should end at entry {head.position}."
        if head.digest != digest:
            yield f"{house}'s journal does not end with the entry that was written last."


class _Numbers:
    def __init__(self) -> None:
        self._messages: Counter[tuple[int, str]] = Counter()
        self._reports: Counter[int] = Counter()
        self._day: date | None = None

    def follow(self, entry: Entry) -> Iterator[str]:
        feed = entry.member_id, entry.direction
        self._messages[feed] += 1
        if entry.number != self._messages[feed]:
            yield f"{_named(entry)} should have the number {self._messages[feed]}."
        if entry.business_date != self._day:
            self._day, self._reports = entry.business_date, Counter()
        if entry.report_number is not None:
            self._reports[entry.member_id] += 1
            if entry.report_number != self._reports[entry.member_id]:
                yield f"{_named(entry)} should be the day's report {self._reports[entry.member_id]}."


def _named(entry: Entry) -> str:
    return f"Entry {entry.position} of {entry.house_id}'s journal, {entry} of {entry.member.code},"


CHECKS = [journals_are_whole]
