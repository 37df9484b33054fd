"""The acceptor's side of a FIX session, as a state machine. Frames and ticks go in; the outbox holds what comes out."""

from collections.abc import Callable
from datetime import datetime, timedelta
from enum import Enum, auto

from console.fix.codes import BusinessReject, Flag, MsgType, SessionReject
from console.fix.fields import Tag
from console.fix.frames import VERSION, Frame, pairs_of
from console.fix.headers import check_header, check_poss_dup, is_logon_of, reject_references
from console.fix.layouts import MESSAGES, is_standard_type
from console.fix.messages import Block, Fault, parse
from console.fix.models import FixSession
from console.fix.outbox import Clock, Outbox
from console.fix.store import Store, post

# Is called with each trade report, once and in order. It answers by posting to the store.
Application = Callable[[FixSession, Frame, Block], None]

HEARTBEAT_SECONDS = 30
LOGOUT_WAIT = timedelta(seconds=1)
# While a gap is open, only this many later messages are buffered. The resend brings the rest again.
MAX_BUFFERED = 500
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
        self._last_received = self._last_progress = clock()
        self._test_request_sent: datetime | None = None
        # Messages that came after a gap, by number. None stands for one that was urgent, and is handled already.
        self._buffered: dict[int, Frame | None] = {}
        self._gap_end = 0

    @property
    def expected(self) -> int:
        return self.store.numbers.next_in

    def receive(self, frame: Frame | None) -> None:
        """A garbled message is None, and is ignored. The next one then shows a gap, and it is asked for again."""
        number = frame.number if frame else -1
        if self.state == State.NEW:
            self._receive_first(frame, number)
        elif frame and self.state == State.ACTIVE:
            self._last_received, self._test_request_sent = self._clock(), None
            self._receive_active(frame, number)
            self._drain_buffer()
        elif frame and self.state == State.LOGGING_OUT and frame[Tag.MsgType] == MsgType.LOGOUT:
            self._consume(number)
            self.state = State.CLOSED

    def due(self) -> Callable[[], None] | None:
        """The action of the timer that has run out, if one has."""
        now, silence = self._clock(), self._clock() - self._last_received
        if self.state != State.ACTIVE:
            return self._close if self.state == State.LOGGING_OUT and silence >= LOGOUT_WAIT else None
        if self._test_request_sent:
            return self._close if now - self._test_request_sent >= 1.2 * self._interval else None
        if silence >= 1.2 * self._interval:
            return self._send_test_request
        if self._buffered and now - self._last_progress >= self._interval:
            return self._request_resend
        return self._send_heartbeat if now - self.outbox.last_sent >= self._interval else None

    def tick(self) -> None:
        if self.state == State.ACTIVE:
            self.outbox.deliver()
        if action := self.due():
            action()

    def log_out(self, why: str) -> None:
        if self.state in (State.NEW, State.ACTIVE):
            self.outbox.send_admin(MsgType.LOGOUT, (Tag.Text, why))
            self.state = State.LOGGING_OUT if self.state == State.ACTIVE else State.CLOSED
            self._last_received = self._clock()

    def _receive_first(self, frame: Frame | None, number: int) -> None:
        """The first message must be this session's Logon. Anything else closes the connection without an answer."""
        if not (frame and is_logon_of(frame, self.store.session, self._clock())):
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
            self._buffered, self._gap_end = {}, 0
        if number < self.expected:
            return self._too_low(number)
        self.state, self._last_received = State.ACTIVE, self._clock()
        answer = (Tag.EncryptMethod, 0), (Tag.HeartBtInt, seconds), (Tag.ResetSeqNumFlag, resets or None)
        self.outbox.send_admin(MsgType.LOGON, *answer)
        self._sequence(number, None)
        return self.outbox.deliver()

    def _receive_active(self, frame: Frame, number: int) -> None:
        if frame[Tag.BeginString] != VERSION:
            return self.log_out("Incorrect BeginString")
        if number < 0:
            return self.log_out("MsgSeqNum (34) is missing or no number")
        try:
            check_header(frame, self.store.session, self._clock())
            if number < self.expected and frame[Tag.PossDupFlag] == Flag.YES and not _is_hard_reset(frame):
                return check_poss_dup(frame)
            if _is_urgent(frame):
                return self._handle_urgent(parse(frame), number)
        except Fault as fault:
            if not _is_hard_reset(frame):
                self._consume(number)
            return self._reject(frame, fault)
        return self._too_low(number) if number < self.expected else self._sequence(number, frame)

    def _handle_urgent(self, message: Block, number: int) -> None:
        """These are handled whatever their number, since both ends may be waiting for a resend."""
        match message[Tag.MsgType]:
            case MsgType.LOGOUT:
                self._consume(number)
                self.outbox.send_admin(MsgType.LOGOUT)
                self.state = State.CLOSED
            case MsgType.LOGON if message[Tag.ResetSeqNumFlag] == Flag.YES:
                self._log_on(message, number)
            case MsgType.LOGON:
                self._consume(number)
                self.log_out("This session is logged on already")
            case MsgType.RESEND_REQUEST:
                self._resend(int(message[Tag.BeginSeqNo]), int(message[Tag.EndSeqNo]))
                self._sequence(number, None)
            case _:
                self._skip_to(int(message[Tag.NewSeqNo]))

    def _sequence(self, number: int, frame: Frame | None) -> None:
        """Handles the message if it is the next one. If it is early, buffers it and asks for those missing."""
        if number == self.expected:
            self._consume(number)
            if frame:
                self._handle_in_sequence(frame)
        elif number > self.expected:
            if len(self._buffered) < MAX_BUFFERED:
                self._buffered[number] = frame
            if self.expected >= self._gap_end:
                self._gap_end = number
                self._request_resend()

    def _drain_buffer(self) -> None:
        while self.state == State.ACTIVE and self.expected in self._buffered:
            self._sequence(self.expected, self._buffered.pop(self.expected))
        self._buffered = {number: frame for number, frame in self._buffered.items() if number > self.expected}

    def _handle_in_sequence(self, frame: Frame) -> None:
        kind = frame[Tag.MsgType]
        try:
            check_poss_dup(frame)
            if kind == MsgType.REPORT_REJECT or (kind not in MESSAGES and is_standard_type(kind)):
                self._unsupported(frame)
            else:
                self._dispatch(frame, parse(frame))
        except Fault as fault:
            self._reject(frame, fault)

    def _dispatch(self, frame: Frame, message: Block) -> None:
        match message[Tag.MsgType]:
            case MsgType.TEST_REQUEST:
                # Waiting messages go first, so that the Heartbeat does not overtake them.
                self.outbox.deliver()
                self.outbox.send_admin(MsgType.HEARTBEAT, (Tag.TestReqID, message[Tag.TestReqID]))
            case MsgType.SEQUENCE_RESET:
                self._skip_to(int(message[Tag.NewSeqNo]))
            case MsgType.REPORT:
                self._application(self.store.session, frame, message)
                self.outbox.deliver()

    def _consume(self, number: int) -> None:
        if number == self.expected:
            self._skip_to(number + 1)

    def _skip_to(self, number: int) -> None:
        if number < self.expected:
            raise Fault(SessionReject.OUT_OF_RANGE, Tag.NewSeqNo)
        self.store.numbers.next_in, self._last_progress = number, self._clock()

    def _resend(self, first: int, last: int) -> None:
        latest = self.store.numbers.next_out - 1
        if not 1 <= first <= latest:
            raise Fault(SessionReject.OUT_OF_RANGE, Tag.BeginSeqNo)
        if 0 < last < first:
            raise Fault(SessionReject.OUT_OF_RANGE, Tag.EndSeqNo)
        self.outbox.resend(first, min(last or latest, latest))

    def _reject(self, frame: Frame, fault: Fault) -> None:
        why = (Tag.RefTagID, fault.tag), (Tag.SessionRejectReason, fault.reason), (Tag.Text, str(fault))
        self.outbox.send_admin(MsgType.REJECT, *reject_references(frame), *why)
        if fault.reason in _ENDS_THE_SESSION:
            self.log_out(str(fault))

    def _unsupported(self, frame: Frame) -> None:
        why = (Tag.BusinessRejectReason, BusinessReject.UNSUPPORTED), (Tag.Text, BusinessReject.UNSUPPORTED.label)
        answer = pairs_of((Tag.MsgType, MsgType.BUSINESS_REJECT), *reject_references(frame), *why)
        post([self.store.session], answer, self.store.today)
        self.outbox.deliver()

    def _too_low(self, number: int) -> None:
        self.log_out(f"MsgSeqNum too low, expecting {self.expected} but received {number}")

    def _request_resend(self) -> None:
        self._last_progress = self._clock()
        self.outbox.send_admin(MsgType.RESEND_REQUEST, (Tag.BeginSeqNo, self.expected), (Tag.EndSeqNo, 0))

    def _send_heartbeat(self) -> None:
        self.outbox.send_admin(MsgType.HEARTBEAT)

    def _send_test_request(self) -> None:
        self._test_request_sent = self._clock()
        self.outbox.send_admin(MsgType.TEST_REQUEST, (Tag.TestReqID, "TEST"))

    def _close(self) -> None:
        self.state = State.CLOSED


def _is_hard_reset(frame: Frame) -> bool:
    """A SequenceReset that is no gap fill. Its own number is ignored."""
    return frame[Tag.MsgType] == MsgType.SEQUENCE_RESET and frame[Tag.GapFillFlag] != Flag.YES


def _is_urgent(frame: Frame) -> bool:
    return frame[Tag.MsgType] in (MsgType.LOGON, MsgType.LOGOUT, MsgType.RESEND_REQUEST) or _is_hard_reset(frame)
