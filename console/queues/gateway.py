"""Keeps the leases of the members that it is to serve, and runs the workers of each member whose lease it has."""

import logging
import math
import secrets
import threading
import time
from collections.abc import Callable, Iterable, Sequence

from django import db
from django.utils import timezone

from console.engine.unit_of_work import locked
from console.journal import feeds
from console.queues.address import BrokerAddress
from console.queues.models import QueuePair
from console.queues.outages import Outages
from console.queues.workers import Consumer, Publisher, Worker
from console.reference.models import Member
from console.refusals import Field, Refused
from console.storage import database
from console.storage.leases import LEASE

RENEW_SECONDS = 1
# How long a worker may take to stop, before its connection is cut.
_GRACE_SECONDS = 2

log = logging.getLogger(__name__)


def enrol(member: Member, after: int | None = None) -> QueuePair:
    """A member that was never served starts after that number, or else at the end of its feed."""
    with locked(member.house_id):
        if pair := QueuePair.objects.filter(member=member).first():
            if after is not None:
                log.info("%s was served before, so it goes on after %s, and not after %s.", member, pair.place, after)
            return pair
        end = feeds.last_number(member)
        if after is not None and not 0 <= after <= end:
            raise Refused(Field.MESSAGE, f"The feed of {member} ends at {end}, so it cannot start after {after}.")
        return QueuePair.objects.create(member=member, place=end if after is None else after)


class Gateway:
    def __init__(
        self,
        members: Sequence[Member],
        address: BrokerAddress,
        kinds: tuple[type[Consumer], type[Publisher]] = (Consumer, Publisher),
    ) -> None:
        self._members, self._address, self._kinds = members, address, kinds
        self._outages = Outages(address)
        self._served: dict[Member, tuple[Consumer, Publisher]] = {}
        # What the log last said of each member that is not served.
        self._excuses: dict[Member, str] = {}
        self._stopped_members: set[Member] = set()

    def __str__(self) -> str:
        return "the leases"

    def run(self, stop: threading.Event, when_subscribed: Callable[[], object] | None = None) -> None:
        polled_at = -math.inf
        try:
            while not stop.is_set():
                if time.monotonic() - polled_at >= RENEW_SECONDS:
                    polled_at = time.monotonic()
                    self._poll()
                if when_subscribed and self._is_subscribed():
                    when_subscribed()
                    when_subscribed = None
                stop.wait(0.01 if when_subscribed else RENEW_SECONDS)
        finally:
            try:
                self._release(list(self._served))
            except database.OUTAGES:
                log.warning("The database is not available, so the leases are left to run out.")
            db.connection.close()

    def _is_subscribed(self) -> bool:
        subscribed = {member for member, (consumer, _) in self._served.items() if consumer.has_subscribed}
        return subscribed | self._stopped_members == set(self._members)

    def _poll(self) -> None:
        try:
            self._renew()
            self._take_free_leases()
            self._outages.passed(self)
        except database.OUTAGES as fault:
            self._outages.met(self, fault)
            database.reconnect()
        database.let_go()

    def _renew(self) -> None:
        if not self._served:
            return
        self._held_by(self._served).update(held_until=timezone.now() + LEASE)
        kept = {str(pair) for pair in self._held_by(self._served).filter(is_stopped=False).select_related("member")}
        self._release(
            [
                member
                for member, workers in self._served.items()
                if str(member) not in kept or any(worker.stopping.is_set() for worker in workers)
            ]
        )

    def _take_free_leases(self) -> None:
        for member in self._members:
            # Without the lock first, since a gateway that stands by asks every second.
            if member in self._served or not self._free_pair(member):
                continue
            with locked(member.house_id):
                if not (pair := self._free_pair(member)):
                    continue
                pair.holder, pair.held_until = secrets.token_hex(16), timezone.now() + LEASE
                pair.save(update_fields=["holder", "held_until"])
            if self._excuses.pop(member, None):
                log.info("%s is now served here.", member)
            consumer, publisher = self._kinds
            arguments = pair, self._address, self._outages
            self._served[member] = consumer(*arguments), publisher(*arguments)
            for worker in self._served[member]:
                worker.thread.start()

    def _free_pair(self, member: Member) -> QueuePair | None:
        pair = QueuePair.objects.select_related("member__house").filter(member=member).first()
        self._stopped_members.discard(member)
        if pair is None or str(pair) != str(member):
            excuse = "It has been removed, or has another code."
        elif pair.is_stopped:
            excuse = "The operator has stopped its queues."
            self._stopped_members.add(member)
        elif pair.is_leased:
            excuse = "Another gateway has its lease. This one takes over when that ends."
        else:
            return pair
        if self._excuses.get(member) != excuse:
            log.info("%s is not served here. %s", member, excuse)
            self._excuses[member] = excuse
        return None

    def _release(self, members: list[Member]) -> None:
        if members:
            held = self._held_by(members)
            _stop([worker for member in members for worker in self._served.pop(member)])
            held.update(holder="", held_until=None)

    def _held_by(self, members: Iterable[Member]) -> db.models.QuerySet[QueuePair]:
        return QueuePair.objects.filter(holder__in=[self._served[member][0].pair.holder for member in members])


def _stop(workers: list[Worker]) -> None:
    for worker in workers:
        worker.stop()
    deadline = time.monotonic() + _GRACE_SECONDS
    for worker in workers:
        worker.thread.join(max(0, deadline - time.monotonic()))
        while worker.thread.is_alive():
            worker.abort()
            worker.thread.join(0.1)
