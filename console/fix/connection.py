"""One client of the gateway: its socket, its session and its limits."""

import logging
import secrets
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.utils import timezone

from console.engine.unit_of_work import locked
from console.fix.fields import Tag
from console.fix.frames import Frame, Framer, MessageTooLong
from console.fix.models import HOUSE, FixSession, Sequence
from console.fix.session import Application, Session, State
from console.fix.store import Store
from console.storage.leases import LEASE

# Kept small, since each read is one transaction and every other client waits for it.
READ_BYTES = 8 * 1024
WRITE_BYTES = 64 * 1024

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Limits:
    seconds_to_log_on: float = 10
    seconds_without_reading: float = 30
    unread_messages: int = 2_000
    connections_not_logged_on: int = 100


class Disconnect(Exception):
    """Ends the connection at once. Its text is the reason, for the log."""


class Connection:
    def __init__(self, client: socket.socket, address: str, application: Application, limits: Limits) -> None:
        self.socket, self.address, self._application, self._limits = client, address, application, limits
        self.token = secrets.token_hex(16)
        self.session: Session | None = None
        self._framer = Framer()
        # Read, but not yet given to a session.
        self._frames: list[Frame | None] = []
        self._unsent = b""
        self._opened = self._last_written = time.monotonic()

    def __str__(self) -> str:
        return f"{self.session.store.session} at {self.address}" if self.session else self.address

    @property
    def has_output(self) -> bool:
        return bool(self._unsent or (self.session and self.session.outbox))

    @property
    def pending_logon(self) -> Frame | None:
        return self._frames[0] if self._frames and not self.session else None

    def read(self) -> None:
        try:
            if not (data := self.socket.recv(READ_BYTES)):
                raise Disconnect("it hung up")
            self._frames += self._framer.feed(data)
        except BlockingIOError:
            return
        except MessageTooLong:
            raise Disconnect("its message does not end") from None
        if not self.session and len(self._frames) > self._limits.unread_messages:
            raise Disconnect("it did not wait for the answer to its Logon")

    def work(self, *, has_outbound: bool, local_tokens: set[str]) -> None:
        """`local_tokens` are the tokens of all this gateway's connections."""
        if self.session is None and self._frames:
            self._log_on(local_tokens)
        elif self.session and (self._frames or self.session.due() or (has_outbound and self.session.outbox.has_room)):
            with self._transaction(self.session):
                self._feed(self.session)
        if self.session is None and time.monotonic() - self._opened > self._limits.seconds_to_log_on:
            raise Disconnect("it did not log on")
        self.write()

    def write(self) -> None:
        """Call this only between transactions, so that nothing is sent before it is committed."""
        if self.session is None:
            return
        self._unsent = self._unsent or self.session.outbox.take(WRITE_BYTES)
        try:
            if self._unsent:
                self._unsent = self._unsent[self.socket.send(self._unsent) :]
            self._last_written = time.monotonic()
        except BlockingIOError:
            stalled = time.monotonic() - self._last_written > self._limits.seconds_without_reading
            if stalled or len(self.session.outbox) > self._limits.unread_messages:
                raise Disconnect("it does not read") from None
        if self.session.state == State.CLOSED and not self.has_output:
            raise Disconnect("its session ended")

    def log_out(self, why: str) -> None:
        if self.session and self.session.state == State.ACTIVE:
            with self._transaction(self.session):
                self.session.log_out(why)

    def close(self) -> None:
        try:
            if self.session:
                Sequence.objects.filter(holder=self.token).update(holder="")
        finally:
            self.socket.close()

    def _log_on(self, local_tokens: set[str]) -> None:
        comp_id = self._frames[0].well_formed(Tag.SenderCompID) if self._frames[0] else ""
        known = FixSession.objects.select_related("member").filter(comp_id=comp_id).first()
        if known is None or not known.allows(self.address):
            raise Disconnect(f"no session “{comp_id[:32]}” may connect from there")
        with locked(HOUSE) as house:
            store = Store(known, house.business_date)
            if store.numbers.holder in local_tokens or store.numbers.is_leased:
                # The holder may be gone. Wait briefly for a local hang-up, or for another gateway's lease to expire.
                max_wait = 0.5 if store.numbers.holder in local_tokens else LEASE.total_seconds() + 1
                if time.monotonic() - self._opened > max_wait:
                    raise Disconnect(f"{known} is logged on already")
                return
            self.session = session = Session(store, self._application, timezone.now)
            self._feed(session)
            if session.state != State.CLOSED:
                numbers, now = store.numbers, timezone.now()
                numbers.holder, numbers.held_until = self.token, now + LEASE
                numbers.address, numbers.logged_on_at = self.address, now
                log.info("%s logged on.", self)
            store.save()

    @contextmanager
    def _transaction(self, session: Session) -> Iterator[None]:
        """One transaction for the numbers, the messages and all that the application does."""
        with locked(HOUSE) as house:
            store = session.store
            numbers = Sequence.objects.select_related("session__member").filter(holder=self.token).first()
            if numbers is None:
                raise Disconnect("its session was removed, or taken by another gateway")
            store.session, store.numbers, store.today = numbers.session, numbers, house.business_date
            if not store.session.allows(self.address):
                session.log_out("This address is no longer allowed")
            # Only an automatic end of day logs clients out. A date that is moved by hand, as in training, does not.
            if house.closes_by_itself and numbers.used_on != house.business_date:
                store.today = numbers.used_on or store.today
                session.log_out("The business day has ended. Sequence numbers start again at 1")
            yield
            store.save()

    def _feed(self, session: Session) -> None:
        frames, self._frames = self._frames, []
        for frame in frames:
            session.receive(frame)
        session.tick()
