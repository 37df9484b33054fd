"""The acceptor: one thread that gives each connection its turn, and never waits for any of them."""

import logging
import selectors
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date

from django import db
from django.utils import timezone

from console.fix import store
from console.fix.connection import Connection, Cut, Limits
from console.fix.models import HOUSE, LEASE, Sequence
from console.fix.outage import Standby
from console.fix.session import Application
from console.reference.models import House
from console.storage import database

# The screens run in another process, which cannot wake this one.
LOOK_EVERY_SECONDS = 0.1
# After a long round. Another process polls for SQLite's lock ten times a second, and would never find it free.
PAUSE_SECONDS = 0.11

log = logging.getLogger(__name__)


class Gateway:
    def __init__(self, listener: socket.socket, application: Application, limits: Limits | None = None) -> None:
        self._listener, self._application, self._limits = listener, application, limits or Limits()
        self._connections: list[Connection] = []
        self._selector = selectors.DefaultSelector()
        self._renewed = 0.0
        self._standby = Standby()
        self._today: date | None = None
        listener.setblocking(False)
        self._selector.register(listener, selectors.EVENT_READ)

    def run(self, stop: threading.Event) -> None:
        try:
            while not stop.is_set():
                try:
                    began = time.monotonic()
                    self.round()
                    stop.wait(PAUSE_SECONDS if time.monotonic() - began > 2 * PAUSE_SECONDS else 0)
                except db.Error:
                    log.exception("The database did not answer, and will be tried again.")
                    database.reconnect()
                    stop.wait(1)
        finally:
            self.close()
            db.connection.close()

    def round(self, wait: float = LOOK_EVERY_SECONDS) -> None:
        for key, events in self._selector.select(wait):
            if key.data is None:
                self._accept()
            elif events & selectors.EVENT_READ and key.data in self._connections:
                with self._guarding(key.data):
                    key.data.read()
        try:
            self._standby.store_numbers()
            with_mail, tokens = self._look(), {each.token for each in self._connections}
        except Exception:
            for each in [each for each in self._connections if each.unanswered_logon]:
                self._turn_away(each)
                self._drop(each, "the database did not answer")
            raise
        for each in list(self._connections):
            with self._guarding(each):
                has_mail = bool(each.session and each.session.store.session.pk in with_mail)
                each.work(has_mail=has_mail, neighbours=tokens)
                wanted = selectors.EVENT_READ | (selectors.EVENT_WRITE if each.has_output else 0)
                self._selector.modify(each.socket, wanted, each)

    def close(self) -> None:
        for each in list(self._connections):
            with self._guarding(each):
                each.log_out("The gateway is stopping")
                each.write()
                raise Cut("the gateway stopped")
        self._selector.close()
        self._listener.close()

    def _accept(self) -> None:
        with suppress(OSError):
            client, (address, *_) = self._listener.accept()
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._connections.append(added := Connection(client, address, self._application, self._limits))
            self._selector.register(client, selectors.EVENT_READ, added)
        strangers = [each for each in self._connections if each.session is None]
        if len(strangers) > self._limits.connections_not_logged_on:
            self._drop(strangers[0], "too many have not logged on")

    def _look(self) -> set[int]:
        """Vouches for the sessions that are logged on, and returns those for which something waits."""
        held = {each.session.store.session.pk: each.token for each in self._connections if each.session}
        if time.monotonic() - self._renewed >= 1:
            self._renewed = time.monotonic()
            self._standby.remember()
            Sequence.objects.filter(holder__in=held.values()).update(held_until=timezone.now() + LEASE)
        if not held:
            return set()
        today = House.objects.values_list("business_date", flat=True).get(code=HOUSE)
        if today != self._today:
            self._today = today
            store.drop_undelivered(today)
            return set(held)
        return set(store.waiting(today).filter(session__in=held).values_list("session", flat=True).distinct())

    @contextmanager
    def _guarding(self, connection: Connection) -> Iterator[None]:
        """Whatever goes wrong ends that one connection. What it had not committed, its client sends again."""
        try:
            yield
        except (Cut, OSError) as cause:
            self._drop(connection, str(cause))
        except Exception:
            log.exception("%s could not be served.", connection)
            self._turn_away(connection)
            self._drop(connection, "of the error above")
            database.reconnect()

    def _turn_away(self, connection: Connection) -> None:
        if logon := connection.unanswered_logon:
            with suppress(OSError):
                connection.socket.send(self._standby.logout(logon, connection.address))

    def _drop(self, connection: Connection, why: str) -> None:
        log.info("%s was disconnected, because %s.", connection, why)
        self._connections.remove(connection)
        self._selector.unregister(connection.socket)
        connection.close()
