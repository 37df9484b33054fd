"""Ends each house's day at its cut-off, while the server runs."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

from console.engine.end_of_day import end_day_if_due, is_due
from console.reference.models import House
from console.storage import database

LOOK_EVERY_SECONDS = 10

log = logging.getLogger(__name__)


def end_due_days() -> None:
    """Each day commits by itself, and one house's failure does not hold up another."""
    # Looking first spares the lock, on all but one round of the day.
    for house in filter(is_due, House.objects.all()):
        try:
            while report := end_day_if_due(house.code):
                log.info("%s", report)
        except Exception:
            log.exception("%s could not end its business day, and will try again.", house)
            database.reconnect()


@contextmanager
def running() -> Iterator[None]:
    # Before the first request, which must not be booked to a day that should have ended.
    _round()
    stop = threading.Event()
    thread = threading.Thread(target=keep_looking, args=[stop], name="scheduler", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def keep_looking(stop: threading.Event) -> None:
    while not stop.wait(LOOK_EVERY_SECONDS):
        _round()


def _round() -> None:
    try:
        end_due_days()
    except Exception:
        log.exception("The houses could not be read, and will be tried again.")
    finally:
        connection.close()
