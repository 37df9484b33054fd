"""Tells waiting threads that a member has news: in this process, and through PostgreSQL in every other."""

import logging
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import psycopg
from django.db import connection, transaction

from console.storage import database, sql
from console.storage.threads import in_background

_CHANNEL = "console_news"

log = logging.getLogger(__name__)

_awaited: dict[int, threading.Event] = {}


def next_for(member: int) -> threading.Event:
    return _awaited.setdefault(member, threading.Event())


def send(members: Collection[int]) -> None:
    """They arrive when the transaction commits, and not if it is undone."""
    if database.IS_EMBEDDED:
        transaction.on_commit(partial(wake, *members))
    else:
        sql.notify(_CHANNEL, members)


@contextmanager
def listening() -> Iterator[None]:
    if database.IS_EMBEDDED:
        yield
        return
    with in_background("listener", partial(keep_listening, connection.get_connection_params())):
        yield


def keep_listening(address: dict[str, Any], stop: threading.Event) -> None:
    """On a connection of its own, outside the pool."""
    while not stop.is_set():
        try:
            with psycopg.connect(**address, autocommit=True) as line:
                line.execute(f"LISTEN {_CHANNEL}")
                wake(*_awaited)  # They may have missed something.
                while not stop.is_set():
                    for notice in line.notifies(timeout=0.5):
                        wake(int(notice.payload))
        except psycopg.Error:
            log.exception("The database does not answer, and will be tried again.")
            # Before a request meets the pool's dead connections, one by one.
            database.reconnect()
            stop.wait(1)


def wake(*members: int) -> None:
    for member in members:
        if awaited := _awaited.pop(member, None):
            awaited.set()
