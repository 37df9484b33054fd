"""Lets a firm's requests in, so that its share of the server's threads and connections is all that it can take."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from console.storage import choice, database
from console.storage.fairness import Activity, Share, current_firm

# Threads with a request that runs, or waits to. Feeds that wait for a message have threads of their own.
REQUEST_THREADS = Share(256)
FEED_THREADS = Share(192)
# Each may hold a connection, so two firms together still leave some in PostgreSQL's pool.
MAX_RUNNING_PER_FIRM = 6
ACTIVITY = Activity(spacing=0.1)

_running: defaultdict[int, threading.Semaphore] = defaultdict(lambda: threading.Semaphore(MAX_RUNNING_PER_FIRM))


class Busy(Exception):
    """The firm has used up its own share. Nothing was done."""


@contextmanager
def admitted(firm: int) -> Iterator[None]:
    with REQUEST_THREADS.place_for(firm) as has_thread:
        if not has_thread:
            raise Busy(f"A firm may have at most {REQUEST_THREADS.places // 2} requests under way.")
        with running(firm):
            yield


@contextmanager
def running(firm: int) -> Iterator[None]:
    places = _running[firm]
    if not places.acquire(blocking=False):
        database.let_go()
        if not places.acquire(timeout=choice.LOCK_SECONDS):
            raise Busy(f"A firm's requests run {MAX_RUNNING_PER_FIRM} at a time, and yours are still running.")
    token = current_firm.set(firm)
    try:
        with ACTIVITY.counted():
            yield
    finally:
        current_firm.reset(token)
        places.release()
