from datetime import UTC, date, datetime, time, timedelta

import pytest

from console.engine.business_day import set_business_date
from console.fix.frames import Framer
from console.fix.models import FixSession
from console.fix.session import Session, State
from console.fix.store import Store
from console.reference.models import House
from console.trace import handler
from console.trace.models import Part, Report
from tests.desks import Desk
from tests.trace.wire import addressed, frame, split

LOGON = "35=A|98=0|108=30"


class Peer:
    """A client of one session, with no socket between them and a clock that only the test moves."""

    def __init__(self, comp_id, heartbeat=30):
        self.comp_id, self.heartbeat, self.number = comp_id, heartbeat, 0
        self.now = datetime(2030, 1, 2, 15, tzinfo=UTC)
        self.connects()

    def connects(self):
        self.store, self.framer = Store(FixSession.objects.get(comp_id=self.comp_id), today()), Framer()
        self.session = Session(self.store, handler.receive, lambda: self.now, self.heartbeat)
        return self

    def logs_on(self):
        self.asks(f"35=A|98=0|108={self.heartbeat}").says("35=A")
        return self

    def writes(self, data):
        self.store.today = today()
        for each in self.framer.feed(data):
            self.session.receive(each)
        self.session.tick()
        self.store.save()
        return split(self.session.outbox.take(10**9))[0]

    def text(self, text, number=None, **header):
        """Numbered next, unless a number is given. The count goes on from the highest."""
        number = self.number + 1 if number is None else number
        self.number = max(self.number, number)
        return addressed(text, self.comp_id, number, self.now, **header)

    def sends(self, text, number=None, **header):
        return self.writes(frame(self.text(text, number, **header)))

    def asks(self, text, number=None, **header):
        [answer] = self.sends(text, number, **header)
        return answer

    def does(self, text):
        return self.asks(text).says("35=AE")

    def is_refused(self, text):
        """Returns the reject code, having checked that nothing changed and that nobody else heard."""
        before = self._others()
        answer = self.asks(text).says("35=AR|150=8|939=1")
        assert self._others() == before
        return int(answer[751])

    def _others(self):
        told = House.objects.get(code="TRACE").journal.exclude(member=self.store.session.member)
        return bond_books(), told.count()

    def unread(self):
        return self.writes(b"")

    def waits(self, seconds):
        self.now += timedelta(seconds=seconds)
        return self.unread()

    @property
    def is_closed(self):
        return self.session.state == State.CLOSED


def bond_books():
    return [list(model.objects.order_by("pk").values()) for model in (Report, Part)]


def today():
    return House.objects.get(code="TRACE").business_date


def move_to(day="2016-05-11", clock="10:00"):
    set_business_date("TRACE", date.fromisoformat(day), time.fromisoformat(clock))


def _peer(comp_id):
    return pytest.fixture(lambda db: Peer(comp_id).logs_on())


oak, pine, pine_drop, quince, spruce = map(_peer, ["OAK", "PINE", "PINEDROP", "QUINCE", "SPRUCE"])
oak_clerk, pine_clerk, spruce_clerk = (
    pytest.fixture(lambda db, code=code: Desk(code).clerk) for code in ("ABCD", "EFGH", "SB01")
)


@pytest.fixture(autouse=True)
def _ten_o_clock(request):
    """However long the tests before this one took."""
    if "db" in request.fixturenames:
        request.getfixturevalue("db")
        move_to()
