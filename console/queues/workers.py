"""The two threads that serve a member. After any failure, each starts again from what the database has."""

import threading
import time
from collections.abc import Sequence

from django import db

from console.engine.pipeline import REQUESTS_PER_COMMIT
from console.fixml import documents
from console.fixml.dialects import root_for
from console.journal import feeds
from console.queues import booking, outgoing
from console.queues.address import BrokerAddress
from console.queues.connection import EXCLUSIVE, Connection
from console.queues.models import LeaseLost, QueuePair
from console.queues.outages import Outages
from console.queues.outgoing import Outgoing, Page
from console.storage import database, notices
from console.storage.fairness import current_firm

RETRY_SECONDS = 1
# How long a worker waits for work, before it looks whether it has been stopped or its place has been moved.
_IDLE_SECONDS = 1
# A gateway with a backlog leaves SQLite's lock to other processes this often.
_PAUSE_EVERY_SECONDS = 0.5


class Stopped(Exception):
    """Ends a worker in the middle of its round. What it has not committed is delivered again."""


class Worker:
    def __init__(self, pair: QueuePair, address: BrokerAddress, outages: Outages) -> None:
        self.pair, self._address, self._outages = pair, address, outages
        self.stopping = threading.Event()
        self._connection: Connection | None = None
        self.thread = threading.Thread(target=self._run, name=str(self), daemon=True)

    def stop(self) -> None:
        """Lets it finish the turn or the page that it is at."""
        self.stopping.set()
        notices.wake(self.pair.pk)
        if connection := self._connection:
            connection.stop_waiting()

    def abort(self) -> None:
        """For one that is held up by the broker."""
        if connection := self._connection:
            connection.abort()

    def _round(self) -> None:
        raise NotImplementedError

    def _connect(self) -> Connection:
        self._disconnect()
        database.let_go()
        self._connection = connection = Connection(self._address)
        if self.stopping.is_set():
            raise Stopped
        connection.open()
        return connection

    def _disconnect(self) -> None:
        if connection := self._connection:
            connection.close()
        self._connection = None

    def _run(self) -> None:
        current_firm.set(self.pair.member.firm_id)
        while not self.stopping.is_set():
            try:
                self._round()
                self._outages.passed(self)
            except (LeaseLost, Stopped):
                self.stopping.set()
            except Exception as fault:
                if not self.stopping.is_set():
                    self._outages.met(self, fault)
                self._disconnect()
                if isinstance(fault, db.Error):
                    database.reconnect()
                database.let_go()
                self.stopping.wait(RETRY_SECONDS)
        self._disconnect()
        self._outages.passed(self, has_recovered=False)
        db.connection.close()


class Consumer(Worker):
    """Books what comes on the IN queue."""

    deliveries_per_round = REQUESTS_PER_COMMIT
    # Shared by all members, as SQLite's lock is.
    _paused_at = 0.0

    def __init__(self, pair: QueuePair, address: BrokerAddress, outages: Outages) -> None:
        super().__init__(pair, address, outages)
        self.has_subscribed = False

    def __str__(self) -> str:
        return self.pair.in_queue

    def _round(self) -> None:
        if not (connection := self._connection):
            self.pair.if_still_held()  # Takes nothing from the broker while the database is away.
            connection = self._connect()
            # So that after a takeover, no request overtakes those that the last gateway was sent.
            connection.subscribe(self.pair.in_queue, **EXCLUSIVE)
            self.has_subscribed = True
        database.let_go()
        if frames := connection.take(self.deliveries_per_round, _IDLE_SECONDS):
            if parts := booking.parts_to_do(self.pair, ((frame.headers, frame.body) for frame in frames)):
                self._book(parts)
            connection.acknowledge(frames)

    def _book(self, parts: Sequence[booking.Part]) -> None:
        left = len(parts)
        for outcomes in booking.book(self.pair, parts):
            left -= len(outcomes)
            if left and self.stopping.is_set():
                raise Stopped
            if left or (self._connection and self._connection.has_unread):
                self._give_way()

    def _give_way(self) -> None:
        if database.IS_EMBEDDED and time.monotonic() - Consumer._paused_at > _PAUSE_EVERY_SECONDS:
            Consumer._paused_at = time.monotonic()
            with database.turn_to_write():
                time.sleep(database.PAUSE_SECONDS)
                Consumer._paused_at = time.monotonic()


class Publisher(Worker):
    """Sends the feed to the OUT queue. It connects when there is something to send."""

    def __str__(self) -> str:
        return self.pair.out_queue

    def _round(self) -> None:
        pair = self.pair.if_still_held()
        if (page := self._next_page(pair)).messages:
            self._publish(page)
            outgoing.confirm(pair, page)
        else:
            self._wait_for_message(pair.place, _IDLE_SECONDS)

    def _next_page(self, pair: QueuePair) -> Page:
        return outgoing.next_page(pair)

    def _wait_for_message(self, after: int, seconds: float) -> None:
        pair = self.pair
        feeds.wait_for_message(pair.member, after, seconds, lambda: self.stopping.is_set() or pair.resends.exists())

    def _publish(self, page: Page) -> None:
        self._send(page.messages, is_repeat=bool(page.resends))

    def _send(self, messages: list[Outgoing], *, is_repeat: bool = False) -> None:
        connection = self._connection if self._connection and self._connection.is_open else self._connect()
        database.let_go()
        root, marks = root_for(self.pair.member.house_id), {"Repeat": "true"} if is_repeat else {}
        connection.send(
            self.pair.out_queue,
            (
                ("".join(documents.document(root, [body], batch=False)), {"SeqNum": str(number), **marks})
                for number, body in messages
            ),
        )
