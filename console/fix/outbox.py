"""A session's outgoing messages, queued in order until its connection writes them."""

from collections import deque
from collections.abc import Callable, Iterator
from datetime import datetime

from console.fix.codes import MsgType
from console.fix.fields import Tag
from console.fix.frames import Pairs, encode, pairs_of, stored
from console.fix.store import PAGE, Store
from console.fix.values import Value

COMP_ID, SUB_ID = "FNRA", "CA"

Clock = Callable[[], datetime]


class Outbox:
    def __init__(self, store: Store, clock: Clock) -> None:
        self.store, self._clock = store, clock
        self.last_sent = clock()
        # A resend is queued as a generator, so that resending a whole day takes no memory.
        self._queue: deque[str | Iterator[str]] = deque()

    def __len__(self) -> int:
        return len(self._queue)

    @property
    def has_room(self) -> bool:
        return len(self) < PAGE

    def take(self, size: int) -> bytes:
        """Whole messages, until there are about this many bytes."""
        taken = ""
        while self._queue and len(taken) < size:
            head = self._queue[0]
            message = head if isinstance(head, str) else next(head, "")
            if message is head or not message:
                self._queue.popleft()
            taken += message
        return taken.encode()

    def send_admin(self, kind: MsgType, *fields: tuple[Tag, Value]) -> None:
        """Queues a session-level message. These are not stored: a resend replaces them with a gap fill."""
        self._queue.append(self._with_header(pairs_of((Tag.MsgType, kind), *fields), self.store.take_number()))

    def deliver(self) -> None:
        """Queues the application messages that wait in the store."""
        if not self.has_room:
            return
        for message in self.store.take_waiting(self._clock()):
            self._queue.append(self._with_header(stored(message.body).pairs, message.number))

    def resend(self, first: int, last: int) -> None:
        self._queue.append(self._replay(first, last))

    def _replay(self, first: int, last: int) -> Iterator[str]:
        for message in self.store.sent(first, last):
            number = message.number or first
            if number > first:
                yield self._gap_fill(first, number)
            yield self._with_header(stored(message.body).pairs, number, message.sent_at)
            first = number + 1
        if first <= last:
            yield self._gap_fill(first, last + 1)

    def _gap_fill(self, number: int, following: int) -> str:
        fill = pairs_of((Tag.MsgType, MsgType.SEQUENCE_RESET), (Tag.GapFillFlag, True), (Tag.NewSeqNo, following))
        return self._with_header(fill, number, self._clock())

    def _with_header(self, message: Pairs, number: int | None, first_sent: datetime | None = None) -> str:
        self.last_sent = self._clock()
        header = pairs_of(
            (Tag.SenderCompID, COMP_ID),
            (Tag.SenderSubID, SUB_ID),
            (Tag.TargetCompID, self.store.session.comp_id),
            (Tag.TargetSubID, self.store.session.user_id),
            (Tag.MsgSeqNum, number),
            (Tag.SendingTime, self.last_sent),
            (Tag.PossDupFlag, True if first_sent else None),
            (Tag.OrigSendingTime, first_sent),
        )
        return encode([*header, *message])
