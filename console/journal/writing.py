"""Appends to a house's journal. The caller holds the house's lock."""

import operator
from datetime import datetime
from functools import cache

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.journal.models import Entry
from console.reference.models import House, Member
from console.storage import notices, sql
from console.storage.models import Head

_HEAD = sql.Prepared(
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
    position: int = (_HEAD.row(house.pk) or (0,))[0]
    return position


class Journal:
    """Collects entries, so that a batch's are inserted together."""

    def __init__(self, house: House, now: datetime, actor: Actor | None) -> None:
        """Without an actor, the house itself acts."""
        self._house, self._now, self.actor = house, now, actor
        self.position, self._digest = _HEAD.row(house.pk) or (0, "")
        self._written_digest = self._digest
        self._numbers: dict[tuple[int, str], int] = {}
        self._report_numbers: dict[int, int] = {}
        self._unwritten: list[Entry] = []
        self.once = cache(operator.call)

    def next_report_number(self, member: Member) -> int:
        if member.pk not in self._report_numbers:
            [self._report_numbers[member.pk]] = _LAST_REPORT.row(member.pk, self._house.business_date) or (0,)
        return self._report_numbers[member.pk] + 1

    def blank(self, member: Member, direction: Entry.Direction) -> Entry:
        """The next entry, numbered but empty, since a message's body holds its own number."""
        key = member.pk, direction
        if key not in self._numbers:
            [self._numbers[key]] = _LAST_NUMBER.row(*key) or (0,)
        return sql.new(
            Entry,
            house_id=self._house.pk,
            position=self.position + 1,
            member=member,
            direction=direction,
            number=self._numbers[key] + 1,
            sender_id=self.actor.sender.pk if self.actor else None,
            channel=self.actor.channel if self.actor else Channel.HOUSE,
            actor=self.actor.credit if self.actor else self._house.code,
            at=self._now,
            business_date=self._house.business_date,
        )

    def append(self, entry: Entry) -> Entry:
        self._digest = entry.digest = entry.digest_after(self._digest)
        self.position = entry.position
        self._numbers[entry.member_id, entry.direction] = entry.number
        if entry.report_number:
            self._report_numbers[entry.member_id] = entry.report_number
        self._unwritten.append(entry)
        return entry

    def flush(self) -> None:
        if not self._unwritten:
            return
        sql.insert(self._unwritten)
        Head.advance(self._house.pk, self.position, self._digest, after=self._written_digest)
        notices.send({entry.member_id for entry in self._unwritten})
        self._unwritten, self._written_digest = [], self._digest
