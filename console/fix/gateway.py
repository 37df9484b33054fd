"""The acceptor: one thread that polls every connection in turn, and never blocks on one."""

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
from console.fix.connection import Connection, Disconnect, Limits
from console.fix.models import HOUSE, Sequence
from console.fix.outage import Standby
from console.fix.session import Application
from console.reference.models import House
from console.storage import database
from console.storage.database import PAUSE_SECONDS
from console.storage.leases import LEASE

# The database is polled for outbound messages, since the screens run in another process and cannot wake this one.
POLL_SECONDS = 0.1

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
                    self.poll()
                    if time.monotonic() - began > 2 * PAUSE_SECONDS:
                        stop.wait(PAUSE_SECONDS)
                except db.Error:
                    log.exception("The database did not answer, and will be tried again.")
                    database.reconnect()
                    stop.wait(1)
        finally:
            self.close()
            db.connection.close()

    def poll(self, wait: float = POLL_SECONDS) -> None:
        for key, events in self._selector.select(wait):
            if key.data is None:
                self._accept()
            elif events & selectors.EVENT_READ and key.data in self._connections:
                with self._dropping_on_error(key.data):
                    key.data.read()
        try:
            self._standby.save_numbers()
            self._renew_leases()
            with_outbound = self._sessions_with_outbound()
        except Exception:
            for each in [each for each in self._connections if each.pending_logon]:
                self._refuse_logon(each)
                self._drop(each, "the database did not answer")
            raise
        tokens = {each.token for each in self._connections}
        for each in list(self._connections):
            with self._dropping_on_error(each):
                has_outbound = bool(each.session and each.session.store.session.pk in with_outbound)
                each.work(has_outbound=has_outbound, local_tokens=tokens)
                wanted = selectors.EVENT_READ | (selectors.EVENT_WRITE if each.has_output else 0)
                self._selector.modify(each.socket, wanted, each)

    def close(self) -> None:
        for each in list(self._connections):
            with self._dropping_on_error(each):
                each.log_out("The gateway is stopping")
                each.write()
                raise Disconnect("the gateway stopped")
        self._selector.close()
        self._listener.close()

    def _accept(self) -> None:
        with suppress(OSError):
            client, (address, *_) = self._listener.accept()
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._connections.append(added := Connection(client, address, self._application, self._limits))
            self._selector.register(client, selectors.EVENT_READ, added)
        not_logged_on = [each for each in self._connections if each.session is None]
        if len(not_logged_on) > self._limits.connections_not_logged_on:
            self._drop(not_logged_on[0], "too many have not logged on")

    def _renew_leases(self) -> None:
        if time.monotonic() - self._renewed >= 1:
            self._renewed = time.monotonic()
            self._standby.remember()
            tokens = [each.token for each in self._connections if each.session]
            Sequence.objects.filter(holder__in=tokens).update(held_until=timezone.now() + LEASE)

    def _sessions_with_outbound(self) -> set[int]:
        """The logged-on sessions that have messages waiting. On a new day it is all of them, so that each notices."""
        logged_on = {each.session.store.session.pk for each in self._connections if each.session}
        if not logged_on:
            return set()
        today = House.objects.values_list("business_date", flat=True).get(code=HOUSE)
        if today != self._today:
            self._today = today
            store.drop_undelivered(today)
            return logged_on
        return set(store.waiting(today).filter(session__in=logged_on).values_list("session", flat=True).distinct())

    @contextmanager
    def _dropping_on_error(self, connection: Connection) -> Iterator[None]:
        """An error ends only this connection. Its client will resend whatever was not committed."""
        try:
            yield
        except (Disconnect, OSError) as cause:
            self._drop(connection, str(cause))
        except Exception:
            log.exception("%s could not be served.", connection)
            self._refuse_logon(connection)
            self._drop(connection, "of the error above")
            database.reconnect()

    def _refuse_logon(self, connection: Connection) -> None:
        if logon := connection.pending_logon:
            with suppress(OSError):
                connection.socket.send(self._standby.logout(logon, connection.address))

    def _drop(self, connection: Connection, why: str) -> None:
        log.info("%s was disconnected, because %s.", connection, why)
        self._connections.remove(connection)
        self._selector.unregister(connection.socket)
        connection.close()
