"""The running sandbox: its lock, its clocks, what falls due, and the way back to its start."""

import logging
import secrets
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from random import Random

from django.db import connection
from django.utils import timezone

from console.engine import waiting_robots
from console.engine.end_of_day import Report, end_day, end_day_if_due, is_due
from console.engine.unit_of_work import locked
from console.reference.models import House
from console.sandbox.certification import scenarios
from console.sandbox.certification.runs import Runs
from console.sandbox.faults import Faults
from console.sandbox.opening import Opening
from console.sandbox.plan import Plan
from console.storage import database

_TICK_SECONDS = 0.1

log = logging.getLogger(__name__)


class Sandbox:
    """Whoever changes anything holds `lock`, and calls `catch_up` before letting go. `turn` does both."""

    running: "Sandbox"

    def __init__(self, plan: Plan, opening: Opening, *gateways_stopped: Callable[[], AbstractContextManager]) -> None:
        self.plan, self.keys, self.casts = plan, opening.keys, opening.casts
        self.scenarios = scenarios.load(plan.scenarios)
        self.control_key = f"sandbox_{secrets.token_hex(24)}"
        self.lock, self._gateways_stopped = threading.RLock(), gateways_stopped
        self._start = sqlite3.connect(":memory:", check_same_thread=False)
        connection.ensure_connection()
        connection.connection.backup(self._start)
        self._begin()

    def _begin(self) -> None:
        """All that is kept outside the database."""
        self.faults, self.random = Faults(), Random(self.plan.seed)
        self.runs = Runs(self.faults)
        self.clock_runs = False
        self._tried_by_robots: set[waiting_robots.Attempt] = set()
        self._looked_at: dict[str, tuple[datetime, int]] = {}
        # Rises with each change that no message reports, so that an open page redraws.
        self.changes = getattr(self, "changes", 0) + 1

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self.lock:
            try:
                yield
            finally:
                self.catch_up()

    def reset(self) -> None:
        with self.lock, ExitStack() as held:
            for stopped in self._gateways_stopped:
                held.enter_context(stopped())
            held.enter_context(database.turn_to_write())
            connection.ensure_connection()
            self._start.backup(connection.connection)
            self._begin()

    def catch_up(self) -> None:
        """Does what is due at the present time."""
        for house in House.objects.all():
            # A robot without a delay has answered already, so nothing falls due while clock and robots stand still.
            if self._looked_at.get(house.code) != (moment := (house.now(), self.changes)):
                waiting_robots.answer_due(house, self._tried_by_robots)
                self._looked_at[house.code] = moment
            while is_due(house) and end_day_if_due(house.code):
                house.refresh_from_db()
        self.changes += self.runs.catch_up()

    def advance(self, by: timedelta) -> None:
        """Each clock stops at every moment when something falls due, so that this happens at its own time."""
        for house in House.objects.all():
            target = house.now().astimezone(UTC) + by
            while (due := self._next_due(house)) and due <= target:
                self._set_clock(house, max(due, house.now()))
                self.catch_up()
                house.refresh_from_db()
            self._set_clock(house, target)

    def run_clocks(self, runs: bool) -> None:
        self.clock_runs = runs
        for house in House.objects.all():
            self._set_clock(house, house.now())

    def end_day(self, house: House) -> Report | None:
        """The next day opens at the time at which the first did."""
        report = end_day(house.code, house.business_date)
        house.refresh_from_db()
        self._set_clock(house, max(house.now(), datetime.combine(house.business_date, self.plan.clock, house.zone)))
        return report

    def tick_until(self, stop: threading.Event) -> None:
        while not stop.wait(_TICK_SECONDS):
            try:
                if self.clock_runs:
                    with self.lock:
                        self.catch_up()
            except Exception:
                log.exception("What is due could not be done, and will be tried again.")
        connection.close()

    def _next_due(self, house: House) -> datetime | None:
        moments = [each.due for each in waiting_robots.pending(house, self._tried_by_robots)]
        if house.closes_by_itself:
            moments.append(datetime.combine(house.business_date, house.cut_off, house.zone))
        return min(moments, default=None)

    def _set_clock(self, house: House, moment: datetime) -> None:
        stopped_at, offset = (None, moment - timezone.now()) if self.clock_runs else (moment, timedelta())
        with locked(house.code):
            House.objects.filter(pk=house.pk).update(clock_stopped_at=stopped_at, clock_offset=offset)
        house.clock_stopped_at, house.clock_offset = stopped_at, offset
        self.changes += 1
