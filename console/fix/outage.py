"""Answers a Logon with a Logout while the database is down, from the sessions as they were last read."""

from collections import defaultdict

from django.utils import timezone

from console.engine.unit_of_work import locked
from console.fix.codes import MsgType
from console.fix.fields import Tag
from console.fix.frames import MAX_MESSAGE_BYTES, Frame
from console.fix.headers import is_logon_of
from console.fix.models import HOUSE, FixSession
from console.fix.outbox import Outbox
from console.fix.store import Store

LOGOUT_TEXT = "TRACE is temporarily not available. Log on again later"


class Standby:
    def __init__(self) -> None:
        self._known: dict[str, FixSession] = {}
        # By session, the sequence numbers of the Logons that were answered with a Logout.
        self._refused_logons: dict[int, list[int]] = defaultdict(list)

    def remember(self) -> None:
        self._known = {each.comp_id: each for each in FixSession.objects.select_related("sequence")}

    def logout(self, logon: Frame, address: str) -> bytes:
        """The Logout to send. It is empty unless the Logon is a known session's, from an allowed address."""
        session, now = self._known.get(logon[Tag.SenderCompID]), timezone.now()
        if not (session and session.allows(address) and is_logon_of(logon, session, now)):
            return b""
        if logon.number == 1:
            session.numbers.next_out = 1
        outbox = Outbox(Store(session, now.date(), session.numbers), timezone.now)
        outbox.send_admin(MsgType.LOGOUT, (Tag.Text, LOGOUT_TEXT))
        self._refused_logons[session.pk].append(logon.number)
        return outbox.take(MAX_MESSAGE_BYTES)

    def save_numbers(self) -> None:
        """Counts the Logouts once the database is back. The clients have, and would find our next number too low."""
        if not self._refused_logons:
            return
        with locked(HOUSE) as house:
            for session in FixSession.objects.filter(pk__in=self._refused_logons):
                store = Store(session, house.business_date)
                # A session that has logged on since then already agrees with its client on the numbers.
                if not store.numbers.is_leased:
                    for number in self._refused_logons[session.pk]:
                        store.open_day(number)
                        store.take_number()
                store.save()
        self._refused_logons.clear()
