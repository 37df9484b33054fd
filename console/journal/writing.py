"""Appends to a house's journal. The caller holds the house's lock."""

from datetime import datetime
from typing import Any

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.journal.models import Entry
from console.reference.models import House, Member
from console.storage import notices, sql
from console.storage.models import Head
from console.storage.writes import PendingWrites

_LAST_ENTRY = sql.Prepared(
    lambda house: Entry.objects.filter(house=house).order_by("-position").values_list("position", "digest")[:1]
)
_LAST_NUMBER = sql.Prepared(
    lambda member, way: Entry.objects.filter(member=member, direction=way).order_by("-number").values_list("number")[:1]
)
_LAST_REPORT = sql.Prepared(
    lambda member, day: (
        Entry.objects.filter(member=member, business_date=day, report_number__isnull=False)
        .order_by("-pk")
        .values_list("report_number")[:1]
    )
)


def last_position(house: House) -> int:
    position: int = (_LAST_ENTRY.row(house.pk) or (0,))[0]
    return position


class Journal:
    """Numbers and chains one transaction's entries."""

    def __init__(self, house: House, now: datetime, writes: PendingWrites) -> None:
        self._house, self._now, self._writes = house, now, writes
        self.rewind()
        self._opening_digest = self._digest
        self._member_ids: set[int] = set()

    def rewind(self) -> None:
        """Goes on from the last entry that stands, after later ones were undone."""
        self.position, self._digest = _LAST_ENTRY.row(self._house.pk) or (0, "")
        self._numbers: dict[tuple[int, str], int] = {}
        self._report_numbers: dict[int, int] = {}

    def next_number(self, member: Member, direction: Entry.Direction) -> int:
        key = member.id, direction
        if key not in self._numbers:
            # None of these entries waits to be written, or its number would be known.
            with self._writes.unwatched():
                [self._numbers[key]] = _LAST_NUMBER.row(*key) or (0,)
        return self._numbers[key] + 1

    def next_report_number(self, member: Member) -> int:
        if member.pk not in self._report_numbers:
            [self._report_numbers[member.pk]] = _LAST_REPORT.row(member.pk, self._house.business_date) or (0,)
        return self._report_numbers[member.pk] + 1

    def append(self, member: Member, direction: Entry.Direction, actor: Actor | None, **fields: Any) -> Entry:
        """Without an actor, the house itself caused the entry."""
        entry = sql.new(
            Entry,
            house_id=self._house.code,
            position=self.position + 1,
            member=member,
            direction=direction,
            number=self.next_number(member, direction),
            sender_id=actor.sender.id if actor else None,
            channel=actor.channel if actor else Channel.HOUSE,
            actor=actor.credit if actor else self._house.code,
            at=self._now,
            business_date=self._house.business_date,
            **fields,
        )
        entry.digest = entry.digest_after(self._digest)
        self._writes.save(entry)
        self.position, self._digest = entry.position, entry.digest
        self._numbers[entry.member_id, direction] = entry.number
        if entry.report_number:
            self._report_numbers[entry.member_id] = entry.report_number
        self._member_ids.add(entry.member_id)
        return entry

    def close(self) -> None:
        """Notes where the journal now ends, and wakes the feeds that wait for these members."""
        if self._digest != self._opening_digest:
            head = Head(house_id=self._house.pk, position=self.position, digest=self._digest)
            head.advance(after=self._opening_digest)
            notices.send(self._member_ids)
