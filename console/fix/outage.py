"""Answers a Logon while the database is away, from what was last known of the sessions."""

from collections import defaultdict

from django.utils import timezone

from console.engine.pipeline import locked
from console.fix.codes import MsgType
from console.fix.fields import Tag
from console.fix.frames import LONGEST_MESSAGE, Frame
from console.fix.headers import identifies
from console.fix.models import HOUSE, FixSession
from console.fix.outbox import Outbox
from console.fix.store import Store

WHY = "TRACE is temporarily not available. Log on again later"


class Standby:
    def __init__(self) -> None:
        self._known: dict[str, FixSession] = {}
        # The numbers of the Logons that each session has had a Logout for.
        self._turned_away: dict[int, list[int]] = defaultdict(list)

    def remember(self) -> None:
        self._known = {each.comp_id: each for each in FixSession.objects.select_related("sequence")}

    def logout(self, logon: Frame, address: str) -> bytes:
        """Nothing for a stranger."""
        session, now = self._known.get(logon[Tag.SenderCompID]), timezone.now()
        if not (session and session.allows(address) and identifies(logon, session, now)):
            return b""
        if logon.number == 1:
            session.numbers.next_out = 1
        outbox = Outbox(Store(session, now.date(), session.numbers), timezone.now)
        outbox.say(MsgType.LOGOUT, (Tag.Text, WHY))
        self._turned_away[session.pk].append(logon.number)
        return outbox.take(LONGEST_MESSAGE)

    def store_numbers(self) -> None:
        """Clients have counted those Logouts, and would find the next Logon's number too low."""
        if not self._turned_away:
            return
        with locked(HOUSE) as house:
            for session in FixSession.objects.filter(pk__in=self._turned_away):
                store = Store(session, house.business_date)
                # A session that is logged on meanwhile has numbers that its client agrees with.
                for number in () if store.numbers.is_held else self._turned_away[session.pk]:
                    store.open_day(number)
                    store.take_number()
                store.save()
        self._turned_away.clear()
