"""One connection to the broker. stomp.py calls back from its own thread, and this turns that into calls that wait."""

import logging
import math
import selectors
import socket
import ssl
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from itertools import count
from typing import Any

from stomp.exception import StompException
from stomp.protocol import Protocol12
from stomp.transport import Transport
from stomp.utils import Frame

from console.queues.address import BrokerAddress
from console.queues.frames import HeaderCleaner, from_java_text

CONNECT_SECONDS = 10
HEARTBEAT_SECONDS = 10
# How many requests the broker sends ahead of their acknowledgement: one turn's, and the next.
PREFETCH = 400
# With this much unread, the connection stops reading. The prefetch alone would allow 400 of the largest documents.
MAX_UNREAD_BYTES = 8 * 2**20
# Of the subscribers that ask for this, the first gets every message for as long as it stays.
EXCLUSIVE = {"activemq.exclusive": "true"}
_LOOK_EVERY_SECONDS = 0.2


class BrokerError(Exception):
    """The connection is of no more use. `queue` is set if the broker refused something about that queue."""

    def __init__(self, cause: str, queue: str = "") -> None:
        super().__init__(cause)
        self.queue = queue


class LoginRefused(BrokerError):
    """The broker does not trust the login, or we do not trust its certificate."""


class _LastSocketError(logging.Filter):
    """stomp.py logs why it could not connect, and then raises an exception without that cause."""

    of_thread = threading.local()

    def filter(self, record: logging.LogRecord) -> bool:
        self.of_thread.error = next((each for each in record.args or () if isinstance(each, OSError)), None)
        return False  # The gateway tells of an outage itself, once.


# A handler would be removed when Django is set up again, as the web server does.
logging.getLogger("stomp.py").addFilter(_LastSocketError())


class _Transport(Transport):
    """Takes NULs out of incoming headers, and works round two faults of stomp.py 9.0 under TLS."""

    def attempt_connection(self) -> None:
        self._headers = HeaderCleaner()
        super().attempt_connection()
        if selector := self.sel:
            # It pauses its queue of frames by watching for no event, which macOS and Windows refuse.
            modify = selector.modify
            selector.modify = lambda watched, events: modify(watched, events or selectors.EVENT_READ)

    def receive(self) -> Any:
        # It takes the end of the stream for a pause, and would spin until its heartbeats are missed.
        if (received := super().receive()) == b"":
            self.running = False
        return received and self._headers.clean(received)


class Connection:
    """One thread uses it, and any may call `stop_waiting` and `abort`. A call that fails raises `BrokerError`."""

    def __init__(self, address: BrokerAddress) -> None:
        self._address, where = address, [(address.host, address.port)]
        self._transport = _Transport(
            where,
            try_loopback_connect=False,
            reconnect_attempts_max=1,
            reconnect_sleep_initial=0,
            timeout=CONNECT_SECONDS,
            auto_decode=False,
            recv_bytes=2**18,
        )
        if address.is_tls:
            self._transport.set_ssl(where, verify=True)
        beats = (int(1000 * HEARTBEAT_SECONDS),) * 2
        # Without a content-length, JMS reads a message as a TextMessage.
        self._stomp = Protocol12(self._transport, beats, auto_content_length=False, heart_beat_receive_scale=3)
        self._transport.set_listener("queues", self)
        self._changed = threading.Condition()
        self._unread: deque[Frame] = deque()
        self._unread_bytes = 0
        self._receipts = map(str, count(1))
        # By its ID, the queue of each frame that the broker has yet to confirm.
        self._unconfirmed: dict[str, str] = {}
        self._is_logged_in = self._is_stopping = False
        self._error: BrokerError | None = None

    @classmethod
    @contextmanager
    def opened(cls, address: BrokerAddress) -> Iterator["Connection"]:
        with closing(cls(address)) as connection:
            connection.open()
            yield connection

    @property
    def is_open(self) -> bool:
        return self._is_logged_in and self._error is None and bool(self._transport.is_connected())

    @property
    def has_unread(self) -> bool:
        return bool(self._unread)

    def open(self) -> None:
        try:
            self._transport.start()
        except StompException:
            cause = getattr(_LastSocketError.of_thread, "error", None)
            kind = LoginRefused if isinstance(cause, ssl.SSLCertVerificationError) else BrokerError
            raise kind(str(cause or "It cannot be reached")) from None
        with self._writing():
            if line := self._transport.socket:
                line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            # ActiveMQ reads a backslash as an escape here too, unlike what STOMP says of this one frame.
            login = (each.replace("\\", "\\\\") or None for each in (self._address.user, self._address.password))
            self._stomp.connect(*login)
        if not self._wait(lambda: self._is_logged_in, CONNECT_SECONDS):
            raise BrokerError(f"It did not answer the login within {CONNECT_SECONDS} seconds")

    def subscribe(self, queue: str, **headers: str) -> None:
        ours = {"ack": "client-individual", "activemq.prefetchSize": str(PREFETCH)}
        with self._writing():
            self._stomp.subscribe(f"/queue/{queue}", queue, **ours | headers, receipt=self._receipt_for(queue))
        # The receipt may come behind more messages than there is room for.
        self._wait(lambda: self.has_unread or not self._unconfirmed, math.inf)

    def take(self, most: int, seconds: float) -> list[Frame]:
        """The messages that have come. If there are none, it waits so long for one."""
        self._wait(lambda: self.has_unread or self._is_stopping, seconds)
        with self._changed:
            frames = [self._unread.popleft() for _ in range(min(most, len(self._unread)))]
            self._unread_bytes -= sum(len(frame.body) for frame in frames)
            self._changed.notify_all()
        return frames

    def acknowledge(self, frames: Iterable[Frame]) -> None:
        with self._writing():
            for frame in frames:
                self._stomp.ack(frame.headers["ack"])

    def send(self, queue: str, messages: Iterable[tuple[str, Mapping[str, str]]]) -> None:
        """Each is a text with its headers. When this returns, the broker has stored them, in one transaction."""
        with self._writing():
            transaction = self._stomp.begin()
            for text, headers in messages:
                own = {"persistent": "true", "transaction": transaction, "receipt": self._receipt_for(queue)}
                self._stomp.send(f"/queue/{queue}", text, "application/xml;charset=utf-8", {**headers, **own})
            # A broker that has refused one message would still commit the others, and leave a gap.
            self._wait_until_confirmed()
            self._stomp.commit(transaction, receipt=self._receipt_for(queue))
        self._wait_until_confirmed()

    def close(self) -> None:
        """Waits briefly for the broker to take the last acknowledgements, and to end the subscription."""
        if self.is_open:
            with suppress(BrokerError), self._writing():
                self._stomp.send_frame("DISCONNECT", {"receipt": self._receipt_for("")})
                self._wait(lambda: not self._unconfirmed, 1)
        self.abort()

    def stop_waiting(self) -> None:
        """From now on, `take` returns at once."""
        with self._changed:
            self._is_stopping = True
            self._changed.notify_all()

    def abort(self) -> None:
        self._fail(BrokerError("The connection was closed"))
        self._transport.running = False
        if line := self._transport.socket:
            # Beneath any TLS, whose own farewell would wait for the broker. stomp.py's thread then closes the socket.
            with suppress(OSError):
                socket.socket.shutdown(line, socket.SHUT_RDWR)

    # stomp.py calls these six.

    def on_connected(self, frame: Frame) -> None:
        # It would beat a little later than it has promised, and ActiveMQ allows no lateness.
        self._stomp.send_sleep = getattr(self._stomp, "send_sleep", 0) / 2
        with self._changed:
            self._is_logged_in = True
            self._changed.notify_all()

    def on_message(self, frame: Frame) -> None:
        if "content-length" not in frame.headers:
            frame.body = from_java_text(frame.body)
        with self._changed:
            while self._unread_bytes >= MAX_UNREAD_BYTES and not self._error:
                self._stomp.on_heartbeat()  # The broker's own wait behind this message.
                self._changed.wait(_LOOK_EVERY_SECONDS)
            self._unread.append(frame)
            self._unread_bytes += len(frame.body)
            self._changed.notify_all()

    def on_receipt(self, frame: Frame) -> None:
        with self._changed:
            self._unconfirmed.pop(frame.headers["receipt-id"], None)
            if not self._unconfirmed:
                self._changed.notify_all()

    def on_error(self, frame: Frame) -> None:
        cause = " ".join(self._address.without_password(frame.headers.get("message", "It gave no cause")).split())
        queue = self._unconfirmed.get(frame.headers.get("receipt-id"), "")
        self._fail((BrokerError if self._is_logged_in else LoginRefused)(cause[:300].rstrip("."), queue))

    def on_disconnected(self) -> None:
        self._fail(BrokerError("The connection was lost"))

    def on_heartbeat_timeout(self) -> None:
        self.on_disconnected()

    def _fail(self, error: BrokerError) -> None:
        with self._changed:
            self._error = self._error or error
            self._changed.notify_all()

    def _receipt_for(self, queue: str) -> str:
        self._unconfirmed[receipt := next(self._receipts)] = queue
        return receipt

    def _wait_until_confirmed(self) -> None:
        """For as long as its heartbeats come: a broker makes a sender wait while the queue is full."""
        self._wait(lambda: not self._unconfirmed, math.inf)

    def _wait(self, has_come: Callable[[], bool], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        with self._changed:
            while not (self._error or has_come()) and (left := deadline - time.monotonic()) > 0:
                self._changed.wait(min(left, _LOOK_EVERY_SECONDS))
                if self._is_logged_in and not self._transport.is_connected():
                    self.on_disconnected()
            if self._error:
                raise self._error
            return has_come()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (StompException, OSError):
            self.on_disconnected()
            raise self._error or BrokerError("The connection was lost") from None
