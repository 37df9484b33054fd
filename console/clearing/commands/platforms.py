"""A platform's commands. It reports both sides, and names its trades by its own execution IDs."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from console.clearing.choices import Direction, Job, Session, Venue
from console.clearing.commands.trades import Booking, PassThrough, Terms
from console.reference.instruments import ContractName


class Person(NamedTuple):
    job: Job
    name: str
    works_for: str = ""


@dataclass(frozen=True)
class SideReport:
    direction: Direction | None = None
    firm: str | None = None
    booking: Booking = field(default_factory=Booking)
    opposite_firm: str | None = None
    source: str | None = None
    people: tuple[Person, ...] = ()
    aggressor: bool | None = None


@dataclass(frozen=True)
class SpreadName:
    """With the terms' contract, which gives a spread's product and first month."""

    symbol: str | None = None
    sub_type: str | None = None


@dataclass(frozen=True)
class Leg:
    """As the buyer of the spread has it."""

    contract: ContractName
    direction: Direction | None = None
    quantity: int | None = None
    price: Decimal | None = None


@dataclass(frozen=True)
class FromPlatform:
    execution_id: str | None
    terms: Terms = field(default_factory=Terms)
    spread: SpreadName | None = None
    legs: tuple[Leg, ...] = ()
    sides: tuple[SideReport, ...] = ()
    venue: Venue | None = None
    session: Session | None = None
    executed_at: datetime | None = None
    seen_version: int | None = None
    pass_through: PassThrough = field(default_factory=PassThrough)


class ReportExecution(FromPlatform):
    pass


class CorrectExecution(FromPlatform):
    pass


class CancelExecution(FromPlatform):
    pass
