"""What firms share in one process, and each firm's part of it: threads, connections, and turns to write."""

import math
import threading
import time
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

# Whom this thread works for. None is the house itself, the operator or the gateway.
current_firm: ContextVar[int | None] = ContextVar("current_firm", default=None)


class Share:
    """Places of which a firm gets another only while it has fewer than are free. So one firm gets half at most."""

    def __init__(self, places: int) -> None:
        self.places = places
        self._taken: Counter[int] = Counter()
        self._lock = threading.RLock()

    def has_room(self, firm: int) -> bool:
        with self._lock:
            return self._taken[firm] < self.places - self._taken.total()

    def take(self, firm: int, *, even_if_full: bool = False) -> bool:
        with self._lock:
            if not (even_if_full or self.has_room(firm)):
                return False
            self._taken[firm] += 1
            return True

    def give_back(self, firm: int) -> None:
        with self._lock:
            self._taken[firm] -= 1

    @contextmanager
    def place_for(self, firm: int) -> Iterator[bool]:
        """Yields whether the firm got one."""
        has_place = self.take(firm)
        try:
            yield has_place
        finally:
            if has_place:
                self.give_back(firm)


class Activity:
    """Counts the requests that run, so that one which is in no hurry can wait for a lull."""

    def __init__(self, spacing: float) -> None:
        """Without a lull, one that waits goes ahead every `spacing` seconds."""
        self._spacing, self._last_start = spacing, -math.inf
        self._running = 0
        self._lull = threading.Condition()

    @contextmanager
    def counted(self) -> Iterator[None]:
        with self._lull:
            self._running += 1
        try:
            yield
        finally:
            with self._lull:
                self._running -= 1
                if not self._running:
                    self._lull.notify()

    @contextmanager
    def in_a_lull(self, seconds: float) -> Iterator[bool]:
        """Yields whether its turn came within those seconds."""
        deadline = time.monotonic() + seconds
        with ExitStack() as stack:
            with self._lull:
                while not (has_turn := self._is_free()) and time.monotonic() < deadline:
                    self._lull.wait(min(self._spacing, seconds))
                if has_turn:
                    self._last_start = time.monotonic()
                    stack.enter_context(self.counted())
            yield has_turn

    def _is_free(self) -> bool:
        return not self._running or time.monotonic() >= self._last_start + self._spacing


class TimeShare:
    """For work that can be put off. After each piece a firm rests, so that it takes only this part of the time."""

    def __init__(self, part: float) -> None:
        self.part = part
        self._rests_until: dict[int, float] = {}
        self._lock = threading.Lock()

    @contextmanager
    def turn_for(self, firm: int) -> Iterator[bool]:
        """Yields whether the firm got one."""
        with self._lock:
            started = time.monotonic()
            if has_turn := started >= self._rests_until.get(firm, started):
                self._rests_until[firm] = math.inf
        try:
            yield has_turn
        finally:
            if has_turn:
                self._rests_until[firm] = started + (time.monotonic() - started) / self.part


class FairLock:
    """A re-entrant lock that goes to each waiting firm in turn, however many of a firm's threads wait."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holder: int | None = None
        self._depth = 0
        # The firm that is served next comes first.
        self._waiting: defaultdict[int | None, deque[tuple[int, threading.Event]]] = defaultdict(deque)

    def acquire(self, seconds: float) -> bool:
        thread, firm = threading.get_ident(), current_firm.get()
        with self._lock:
            if self._holder in (None, thread):
                self._holder, self._depth = thread, self._depth + 1
                return True
            self._waiting[firm].append(waiter := (thread, granted := threading.Event()))
        granted.wait(seconds)
        with self._lock:
            if not granted.is_set():
                self._waiting[firm].remove(waiter)
            return granted.is_set()

    def release(self) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth:
                return
            self._holder = None
            # The firm that has just had its turn goes to the back.
            self._waiting[current_firm.get()] = self._waiting.pop(current_firm.get(), deque())
            if queue := next(filter(None, self._waiting.values()), None):
                self._holder, granted = queue.popleft()
                self._depth = 1
                granted.set()
