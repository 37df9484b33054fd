"""The sandbox's queue gateway: its workers take the sandbox's turns and faults, and a reset empties the queues."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from threading import Event

from console.fixml.dialects import DIALECTS
from console.queues.address import BrokerAddress
from console.queues.booking import Part
from console.queues.connection import BrokerError
from console.queues.emptying import empty
from console.queues.gateway import Gateway, enrol
from console.queues.models import QueuePair
from console.queues.outgoing import Outgoing, Page
from console.queues.workers import Consumer, Publisher, Stopped, Worker
from console.reference.models import Member
from console.sandbox.faults import Kind, number_of
from console.sandbox.inputs import BadInput
from console.sandbox.state import Sandbox
from console.storage.threads import in_background

# How late a message comes after a gap or a hang-up, and how long one waits for another to be swapped with.
LATE_SECONDS = 2
_SUBSCRIBE_SECONDS = 60


class Queues:
    def __init__(self, address: BrokerAddress) -> None:
        """Before the sandbox notes its start, so that a reset puts each place back to 0."""
        self._address, self._thread = address, ExitStack()
        self._members = list(Member.objects.filter(house__in=DIALECTS, keys__isnull=False).distinct())
        self._pairs = [enrol(member, 0) for member in self._members]

    @contextmanager
    def running(self) -> Iterator[None]:
        self._empty()
        with self._thread:
            if not self._start().wait(_SUBSCRIBE_SECONDS):
                raise BadInput(f"The broker at {self._address} did not let the sandbox subscribe.")
            yield

    @contextmanager
    def stopped(self) -> Iterator[None]:
        self._thread.close()
        try:
            self._empty()
            yield
        finally:
            self._start()

    def _start(self) -> Event:
        gateway, subscribed = Gateway(self._members, self._address, (_Consumer, _Publisher)), Event()
        self._thread.enter_context(in_background("queues", partial(gateway.run, when_subscribed=subscribed.set)))
        return subscribed

    def _empty(self) -> None:
        """What an earlier start has left would be booked, or read, as if it belonged to this one."""
        try:
            empty(self._address, [queue for pair in self._pairs for queue in (pair.in_queue, pair.out_queue)])
        except BrokerError as fault:
            raise BadInput(f"The queues at {self._address} could not be emptied: {fault}") from None


@contextmanager
def _turn(worker: Worker) -> Iterator[Sandbox]:
    """A reset holds the lock while it waits for the workers to stop."""
    sandbox = Sandbox.running
    while not sandbox.lock.acquire(timeout=0.02):
        if worker.stopping.is_set():
            raise Stopped
    try:
        with sandbox.turn():
            yield sandbox
    finally:
        sandbox.lock.release()


class _Consumer(Consumer):
    # As by HTTP, what one request makes due is done before the next.
    deliveries_per_round = 1

    def _book(self, parts: Sequence[Part]) -> None:
        member = self.pair.member
        with _turn(self) as sandbox:
            faults = sandbox.faults
            if faults.take(member, Kind.UNAVAILABLE):
                faults.note(member, Kind.UNAVAILABLE, "A request was left on its queue, and nothing was done.")
                raise BrokerError("The fault “unavailable” was asked for", self.pair.in_queue)
            if hangs_up := faults.take(member, Kind.HANG_UP):
                faults.note(member, Kind.HANG_UP, "A request was carried out, and not acknowledged to the broker.")
                faults.silent_until[member] = time.monotonic() + LATE_SECONDS
            super()._book(parts)
            if isinstance(cause := parts[0].content, str) and (run := sandbox.runs.waiting.get(member.pk)):
                run.refuse_document(cause)
        if hangs_up:
            raise BrokerError("The fault “hang-up” was asked for", self.pair.in_queue)

    def _give_way(self) -> None:
        """No other process has this database."""


class _Publisher(Publisher):
    # The messages that a gap has left out, each with the time at which it is sent after all.
    _late: tuple[tuple[float, Outgoing], ...] = ()

    def _round(self) -> None:
        if due := [message for at, message in self._late if at <= time.monotonic()]:
            self._send(due)
            self._late = self._late[len(due) :]
        super()._round()

    def _next_page(self, pair: QueuePair) -> Page:
        page = super()._next_page(pair)
        swaps = any(each.member == pair.member and each.kind == Kind.SWAP for each in Sandbox.running.faults.waiting)
        if swaps and len(page.messages) == 1 and not page.resends:
            self._wait_for_message(pair.place + 1, LATE_SECONDS)
            return super()._next_page(pair)
        return page

    def _publish(self, page: Page) -> None:
        member, faults = self.pair.member, Sandbox.running.faults
        self._pause(faults.silent_until.get(member, 0) - time.monotonic())
        if slow := faults.take(member, Kind.SLOW):
            faults.note(member, Kind.SLOW, f"Message {page.messages[0].number} came {slow.seconds} seconds late.")
            self._pause(float(slow.seconds))
        if page.resends:
            super()._publish(page)
            return
        by_number = {message.number: message for message in page.messages}
        spoilt = [by_number[number_of(each)] for each in faults.spoil(member, [m.body.encode() for m in page.messages])]
        self._late += tuple((time.monotonic() + LATE_SECONDS, each) for each in page.messages if each not in spoilt)
        if spoilt:
            super()._publish(replace(page, messages=spoilt))

    def _send(self, messages: list[Outgoing], *, is_repeat: bool = False) -> None:
        # The run hears of them first, since the client may answer before the broker has confirmed.
        with _turn(self) as sandbox:
            if run := sandbox.runs.waiting.get(self.pair.pk):
                run.note_delivery([message.number for message in messages], 0)
        super()._send(messages, is_repeat=is_repeat)

    def _pause(self, seconds: float) -> None:
        if self.stopping.wait(max(seconds, 0)):
            raise Stopped
