"""A session's numbers and messages in the database. Whoever changes them holds the house's lock."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

from django.db.models import Q, QuerySet

from console.fix.fields import Tag
from console.fix.frames import Pairs, encode, pairs_of
from console.fix.models import FixSession, Outbound, Sequence
from console.storage import sql

PAGE = 200

_COPIES = sql.Prepared(lambda session: FixSession.objects.filter(copy_of=session))
_WAITING = sql.Prepared(lambda session, today: waiting(today).filter(session=session).order_by("pk")[:PAGE])


def outbound(sessions: Iterable[FixSession], message: Pairs, today: date) -> Iterator[Outbound]:
    """A message for some sessions and their drop copies, unsaved. It goes out when each is next logged on today."""
    for session in sessions:
        yield Outbound(session=session, business_date=today, body=encode(message))
        for copy in _COPIES.all(session.pk):
            copied = [*message, *pairs_of((Tag.CopyMsgIndicator, True))]
            yield Outbound(session=copy, business_date=today, body=encode(copied))


def post(sessions: Iterable[FixSession], message: Pairs, today: date) -> None:
    Outbound.objects.bulk_create(outbound(sessions, message, today))


def waiting(today: date) -> QuerySet[Outbound]:
    return Outbound.objects.filter(number=None, business_date=today)


def drop_undelivered(today: date) -> None:
    """The journal still has them."""
    Outbound.objects.filter(number=None, business_date__lt=today).delete()


class Store:
    def __init__(self, session: FixSession, today: date, numbers: Sequence | None = None) -> None:
        self.session, self.today = session, today
        self.numbers = numbers or Sequence.objects.filter(session=session).first() or Sequence(session=session)

    def save(self) -> None:
        self.numbers.save()

    def open_day(self, first_number: int) -> None:
        """Numbers start again at a day's first logon. One that was connected overnight may also carry on."""
        carries_on = self.numbers.used_on == self.today and first_number > 1
        if self.numbers.began_on != self.today and not carries_on:
            self.reset()

    def reset(self) -> None:
        self.numbers.next_in = self.numbers.next_out = 1
        self.numbers.began_on = self.today
        self.session.outbound.filter(Q(number__isnull=False) | Q(business_date__lt=self.today)).delete()

    def take_number(self) -> int:
        self.numbers.next_out += 1
        self.numbers.used_on = self.today
        return self.numbers.next_out - 1

    def take_waiting(self, now: datetime) -> list[Outbound]:
        messages = _WAITING.all(self.session.pk, self.today)
        for message in messages:
            message.number, message.sent_at = self.take_number(), now
        table = sql.table_of(Outbound)
        table.update([table.values(message) for message in messages])
        return messages

    def sent(self, first: int, last: int) -> Iterator[Outbound]:
        """Read a page at a time, as they are needed."""
        while page := list(self.session.outbound.filter(number__range=(first, last)).order_by("number")[:PAGE]):
            yield from page
            first = (page[-1].number or last) + 1
