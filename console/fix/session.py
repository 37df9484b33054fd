"""The acceptor's side of a FIX session, as a state machine. Frames and ticks go in; the outbox holds what comes out."""

from collections.abc import Callable
from datetime import datetime, timedelta
from enum import Enum, auto

from console.fix.codes import BusinessReject, Flag, MsgType, SessionReject
from console.fix.fields import Tag
from console.fix.frames import VERSION, Frame, pairs_of
from console.fix.headers import check_header, check_repeat, identifies, way_back
from console.fix.layouts import MESSAGES, is_standard_type
from console.fix.messages import Block, Fault, parse
from console.fix.models import FixSession
from console.fix.outbox import Clock, Outbox
from console.fix.store import Store, post

# Takes each trade report once and in order. It answers through the store.
Application = Callable[[FixSession, Frame, Block], None]

HEARTBEAT_SECONDS = 30
LOGOUT_WAIT = timedelta(seconds=1)
# Messages beyond this many are not held while a gap is open. The resend brings them again.
MAX_HELD = 500
_ENDS_THE_SESSION = (SessionReject.COMP_ID, SessionReject.SENDING_TIME)


class State(Enum):
    NEW = auto()
    ACTIVE = auto()
    LOGGING_OUT = auto()
    CLOSED = auto()


class Session:
    def __init__(
        self, store: Store, application: Application, clock: Clock, heartbeat: int = HEARTBEAT_SECONDS
    ) -> None:
        self.store, self._application, self._clock = store, application, clock
        self.state, self.outbox = State.NEW, Outbox(store, clock)
        self._interval = timedelta(seconds=heartbeat)
        self._heard = self._advanced = clock()
        self._tested: datetime | None = None
        # What came ahead of its turn. None keeps the place of a message that has been acted on already.
        self._held: dict[int, Frame | None] = {}
        self._gap_ends = 0

    @property
    def expected(self) -> int:
        return self.store.numbers.next_in

    def receive(self, frame: Frame | None) -> None:
        """A garbled message is None. It takes no number, so the gap brings it again."""
        number = frame.number if frame else -1
        if self.state == State.NEW:
            self._first(frame, number)
        elif frame and self.state == State.ACTIVE:
            self._heard, self._tested = self._clock(), None
            self._next(frame, number)
            self._catch_up()
        elif frame and self.state == State.LOGGING_OUT and frame[Tag.MsgType] == MsgType.LOGOUT:
            self._count(number)
            self.state = State.CLOSED

    def due(self) -> Callable[[], None] | None:
        """What the time that has passed calls for."""
        now, silence = self._clock(), self._clock() - self._heard
        if self.state != State.ACTIVE:
            return self._close if self.state == State.LOGGING_OUT and silence >= LOGOUT_WAIT else None
        if self._tested:
            return self._close if now - self._tested >= 1.2 * self._interval else None
        if silence >= 1.2 * self._interval:
            return self._test
        if self._held and now - self._advanced >= self._interval:
            return self._ask_again
        return self._beat if now - self.outbox.last_sent >= self._interval else None

    def tick(self) -> None:
        if self.state == State.ACTIVE:
            self.outbox.deliver()
        if action := self.due():
            action()

    def log_out(self, why: str) -> None:
        if self.state in (State.NEW, State.ACTIVE):
            self.outbox.say(MsgType.LOGOUT, (Tag.Text, why))
            self.state = State.LOGGING_OUT if self.state == State.ACTIVE else State.CLOSED
            self._heard = self._clock()

    def _first(self, frame: Frame | None, number: int) -> None:
        """Whoever has not shown who it is hears nothing."""
        if not (frame and identifies(frame, self.store.session, self._clock())):
            self.state = State.CLOSED
            return
        self.store.open_day(number)
        try:
            self._log_on(parse(frame), number)
        except Fault as fault:
            self.log_out(str(fault))

    def _log_on(self, logon: Block, number: int) -> None:
        resets, seconds = logon[Tag.ResetSeqNumFlag] == Flag.YES, self._interval // timedelta(seconds=1)
        if logon[Tag.HeartBtInt] != str(seconds):
            return self.log_out(f"HeartBtInt (108) must be {seconds}")
        if resets and number != 1:
            return self.log_out("MsgSeqNum (34) must be 1 with ResetSeqNumFlag (141)")
        if resets:
            self.store.reset()
            self._held, self._gap_ends = {}, 0
        if number < self.expected:
            return self._too_low(number)
        self.state, self._heard = State.ACTIVE, self._clock()
        answer = (Tag.EncryptMethod, 0), (Tag.HeartBtInt, seconds), (Tag.ResetSeqNumFlag, resets or None)
        self.outbox.say(MsgType.LOGON, *answer)
        self._place(number, None)
        return self.outbox.deliver()

    def _next(self, frame: Frame, number: int) -> None:
        if frame[Tag.BeginString] != VERSION:
            return self.log_out("Incorrect BeginString")
        if number < 0:
            return self.log_out("MsgSeqNum (34) is missing or no number")
        try:
            check_header(frame, self.store.session, self._clock())
            if number < self.expected and frame[Tag.PossDupFlag] == Flag.YES and not _sets_number(frame):
                return check_repeat(frame)
            if _cannot_wait(frame):
                return self._at_once(parse(frame), number)
        except Fault as fault:
            if not _sets_number(frame):
                self._count(number)
            return self._reject(frame, fault)
        return self._too_low(number) if number < self.expected else self._place(number, frame)

    def _at_once(self, message: Block, number: int) -> None:
        """Both sides may be waiting for a resend, so these are acted on whatever their number."""
        match message[Tag.MsgType]:
            case MsgType.LOGOUT:
                self._count(number)
                self.outbox.say(MsgType.LOGOUT)
                self.state = State.CLOSED
            case MsgType.LOGON if message[Tag.ResetSeqNumFlag] == Flag.YES:
                self._log_on(message, number)
            case MsgType.LOGON:
                self._count(number)
                self.log_out("This session is logged on already")
            case MsgType.RESEND_REQUEST:
                self._resend(int(message[Tag.BeginSeqNo]), int(message[Tag.EndSeqNo]))
                self._place(number, None)
            case _:
                self._skip_to(int(message[Tag.NewSeqNo]))

    def _place(self, number: int, frame: Frame | None) -> None:
        if number == self.expected:
            self._count(number)
            if frame:
                self._in_turn(frame)
        elif number > self.expected:
            if len(self._held) < MAX_HELD:
                self._held[number] = frame
            if self.expected >= self._gap_ends:
                self._gap_ends = number
                self._ask_again()

    def _catch_up(self) -> None:
        while self.state == State.ACTIVE and self.expected in self._held:
            self._place(self.expected, self._held.pop(self.expected))
        self._held = {number: frame for number, frame in self._held.items() if number > self.expected}

    def _in_turn(self, frame: Frame) -> None:
        kind = frame[Tag.MsgType]
        try:
            check_repeat(frame)
            if kind == MsgType.REPORT_REJECT or (kind not in MESSAGES and is_standard_type(kind)):
                self._unsupported(frame)
            else:
                self._act(frame, parse(frame))
        except Fault as fault:
            self._reject(frame, fault)

    def _act(self, frame: Frame, message: Block) -> None:
        match message[Tag.MsgType]:
            case MsgType.TEST_REQUEST:
                # The answer should not overtake what was there before the question.
                self.outbox.deliver()
                self.outbox.say(MsgType.HEARTBEAT, (Tag.TestReqID, message[Tag.TestReqID]))
            case MsgType.SEQUENCE_RESET:
                self._skip_to(int(message[Tag.NewSeqNo]))
            case MsgType.REPORT:
                self._application(self.store.session, frame, message)
                self.outbox.deliver()

    def _count(self, number: int) -> None:
        if number == self.expected:
            self._skip_to(number + 1)

    def _skip_to(self, number: int) -> None:
        if number < self.expected:
            raise Fault(SessionReject.OUT_OF_RANGE, Tag.NewSeqNo)
        self.store.numbers.next_in, self._advanced = number, self._clock()

    def _resend(self, first: int, last: int) -> None:
        latest = self.store.numbers.next_out - 1
        if not 1 <= first <= latest:
            raise Fault(SessionReject.OUT_OF_RANGE, Tag.BeginSeqNo)
        if 0 < last < first:
            raise Fault(SessionReject.OUT_OF_RANGE, Tag.EndSeqNo)
        self.outbox.resend(first, min(last or latest, latest))

    def _reject(self, frame: Frame, fault: Fault) -> None:
        why = (Tag.RefTagID, fault.tag), (Tag.SessionRejectReason, fault.reason), (Tag.Text, str(fault))
        self.outbox.say(MsgType.REJECT, *way_back(frame), *why)
        if fault.reason in _ENDS_THE_SESSION:
            self.log_out(str(fault))

    def _unsupported(self, frame: Frame) -> None:
        why = (Tag.BusinessRejectReason, BusinessReject.UNSUPPORTED), (Tag.Text, BusinessReject.UNSUPPORTED.label)
        answer = pairs_of((Tag.MsgType, MsgType.BUSINESS_REJECT), *way_back(frame), *why)
        post([self.store.session], answer, self.store.today)
        self.outbox.deliver()

    def _too_low(self, number: int) -> None:
        self.log_out(f"MsgSeqNum too low, expecting {self.expected} but received {number}")

    def _ask_again(self) -> None:
        self._advanced = self._clock()
        self.outbox.say(MsgType.RESEND_REQUEST, (Tag.BeginSeqNo, self.expected), (Tag.EndSeqNo, 0))

    def _beat(self) -> None:
        self.outbox.say(MsgType.HEARTBEAT)

    def _test(self) -> None:
        self._tested = self._clock()
        self.outbox.say(MsgType.TEST_REQUEST, (Tag.TestReqID, "TEST"))

    def _close(self) -> None:
        self.state = State.CLOSED


def _sets_number(frame: Frame) -> bool:
    return frame[Tag.MsgType] == MsgType.SEQUENCE_RESET and frame[Tag.GapFillFlag] != Flag.YES


def _cannot_wait(frame: Frame) -> bool:
    return frame[Tag.MsgType] in (MsgType.LOGON, MsgType.LOGOUT, MsgType.RESEND_REQUEST) or _sets_number(frame)
