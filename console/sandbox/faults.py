"""Faults spoil what a member's program is sent. The books and the stored feed never change."""

import logging
import threading
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from itertools import takewhile

from console.fixml.elements import parsed
from console.reference.models import Member
from console.sandbox.inputs import Inputs

KEYS = ("member", "fault", "times", "seconds")
MAX_SLOW_SECONDS = 120
MAX_TIMES = 10_000

log = logging.getLogger(__name__)


class Kind(StrEnum):
    DUPLICATE = "duplicate"
    GAP = "gap"
    SWAP = "swap"
    SLOW = "slow"
    UNAVAILABLE = "unavailable"
    HANG_UP = "hang-up"


# How many messages an answer of the feed needs, to be spoilt in each way.
_FEWEST_MESSAGES = {Kind.DUPLICATE: 1, Kind.GAP: 1, Kind.SWAP: 2}


@dataclass
class Fault:
    member: Member
    kind: Kind
    # The deliveries that it has yet to spoil.
    times: int = 1
    # For a slow answer, by the real clock.
    seconds: Decimal = Decimal(2)
    # A scenario's fault leaves alone the messages up to this `SeqNum`, which are older than its step.
    spares: int = 0

    @classmethod
    def of(cls, inputs: Inputs) -> "Fault":
        member, kind = inputs.member("member"), Kind(inputs.choice("fault", list(Kind)))
        if "seconds" in inputs and kind != Kind.SLOW:
            raise inputs.fault("seconds", "this goes only with the fault “slow”.")
        return cls(
            member,
            kind,
            inputs.whole("times", 1, least=1, most=MAX_TIMES),
            inputs.number("seconds", 2, most=MAX_SLOW_SECONDS),
        )


@dataclass(frozen=True)
class Spoilt:
    """One line of the log."""

    at: datetime
    member: Member
    kind: Kind
    what: str
    # The `SeqNum`s that it concerns.
    numbers: tuple[int, ...] = ()


class Faults:
    def __init__(self) -> None:
        self.waiting: list[Fault] = []
        self.log: list[Spoilt] = []
        # After a hang-up by queue, a member is sent nothing until this `time.monotonic`.
        self.silent_until: dict[Member, float] = {}
        self._lock = threading.Lock()

    def add(self, fault: Fault) -> None:
        with self._lock:
            self.waiting.append(fault)

    def withdraw(self, faults: list[Fault]) -> None:
        with self._lock:
            self.waiting = [each for each in self.waiting if not any(each is fault for fault in faults)]

    def take(self, member: Member, *kinds: Kind) -> Fault | None:
        """Uses up one time of the member's oldest fault of these kinds."""
        with self._lock:
            fault = next((each for each in self.waiting if each.member == member and each.kind in kinds), None)
            if fault:
                fault.times -= 1
                self.waiting = [each for each in self.waiting if each.times]
            return fault

    def note(self, member: Member, kind: Kind, what: str, *numbers: int) -> None:
        self.log.append(Spoilt(member.house.now(), member, kind, what, numbers))
        log.info("Fault “%s” for %s: %s", kind, member, what)

    def spoil(self, member: Member, messages: list[bytes]) -> list[bytes]:
        """One answer of the feed, after the oldest fault that can work on so many messages."""
        spares = max((each.spares for each in self.waiting if each.member == member), default=0)
        older = list(takewhile(lambda message: number_of(message) <= spares, messages)) if spares else []
        return older + self._spoilt(member, messages[len(older) :])

    def _spoilt(self, member: Member, messages: list[bytes]) -> list[bytes]:
        fault = self.take(member, *(kind for kind, fewest in _FEWEST_MESSAGES.items() if fewest <= len(messages)))
        if fault is None:
            return messages
        first, *others = messages
        number = number_of(first)
        if fault.kind == Kind.DUPLICATE:
            self.note(member, fault.kind, f"Message {number} was sent twice.", number)
            return [first, *messages]
        if fault.kind == Kind.GAP:
            self.note(member, fault.kind, f"Message {number} was left out.", number)
            return others
        second = number_of(others[0])
        self.note(member, fault.kind, f"Message {second} was sent before {number}.", number, second)
        return [others[0], first, *others[1:]]


def number_of(message: bytes) -> int:
    header = parsed(message.decode()).find("Hdr")
    return int(header.get("SeqNum", 0)) if header is not None else 0
