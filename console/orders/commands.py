"""What a firm can ask about an order. Approvals and uploads store these by the names of their classes and fields."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db import models

from console.clearing.choices import Direction
from console.clearing.commands import Booking, OrderCommand
from console.exact import plain
from console.reference.instruments import ContractName


class Method(models.TextChoices):
    AVERAGE = "average", "Average price"
    BEST_FIT = "best-fit", "Best fit"


@dataclass(frozen=True)
class Destination:
    """One row of an instruction: lots, or else a percentage of the order."""

    firm: str | None
    lots: int | None = None
    percent: Decimal | None = None
    booking: Booking = field(default_factory=Booking)

    @property
    def size(self) -> str:
        return f"{self.lots or 0:,}" if self.percent is None else f"{plain(self.percent)}%"


@dataclass(frozen=True)
class InstructOrder(OrderCommand):
    """The contract, side and trade date are needed only where one order ID has fills of several."""

    creates = True

    order_id: str
    destinations: tuple[Destination, ...]
    method: Method = Method.AVERAGE
    order_lots: int | None = None
    contract: ContractName | None = None
    direction: Direction | None = None
    trade_date: date | None = None
    # The ID of the instruction that a screen showed for the order, or 0 if it showed none.
    seen_instruction: int | None = None
    # The name of the scheme, if a standing instruction gives it.
    scheme: str = ""
    # `fills.fingerprint` of the fills, if a screen showed that they would be released at once.
    seen_fills: str | None = None


@dataclass(frozen=True)
class OnInstruction(OrderCommand):
    instruction_id: int
    # `fills.fingerprint` of the fills that a screen showed.
    seen_fills: str | None = None


class ReleaseOrder(OnInstruction):
    """Gives up the fills that are there, however many they are."""


class WithdrawInstruction(OnInstruction):
    pass


class CloseBreak(OnInstruction):
    """The firm has dealt with it."""
