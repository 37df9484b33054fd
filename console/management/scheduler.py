"""Ends each house's day at its cut-off, while the server runs."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

from console.engine.end_of_day import end_day_if_due, is_due
from console.reference.models import House
from console.storage import database
from console.storage.threads import in_background

POLL_SECONDS = 10

log = logging.getLogger(__name__)


def end_due_days() -> None:
    """Each day commits by itself, and one house's failure does not hold up another."""
    # Check without the lock first, since on all but one poll of the day nothing is due.
    for house in filter(is_due, House.objects.all()):
        try:
            while report := end_day_if_due(house.code):
                log.info("%s", report)
        except Exception:
            log.exception("%s could not end its business day, and will try again.", house)
            database.reconnect()


@contextmanager
def running() -> Iterator[None]:
    # Poll once before serving, so that no request is booked to a day that should have ended.
    _poll()
    with in_background("scheduler", poll_until):
        yield


def poll_until(stop: threading.Event) -> None:
    while not stop.wait(POLL_SECONDS):
        _poll()


def _poll() -> None:
    try:
        end_due_days()
    except Exception:
        log.exception("The houses could not be read, and will be tried again.")
    finally:
        connection.close()
