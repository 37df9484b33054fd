"""A member's part in a report, as lists and panels word it."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.urls import reverse

from console.exact import places_of
from console.screens.display import grouped
from console.trace.commands import CUSTOMER
from console.trace.models import Part, Report, State
from console.trace.pairing import own_sides


def price_text(price: Decimal) -> str:
    """Bonds are quoted to three decimals."""
    return f"{price:,.{max(3, places_of(price))}f}"


def firm_text(code: str) -> str:
    return "Customer" if code == CUSTOMER else code


@dataclass(frozen=True)
class BondItem:
    part: Part
    # For an allege, the control number of the member's own report of that trade.
    own_side: int | None = None

    @property
    def report(self) -> Report:
        return self.part.report

    @property
    def address(self) -> str:
        return reverse("bond", args=[self.part.number])

    @property
    def price(self) -> str:
        return price_text(self.report.price)

    @property
    def headline(self) -> str:
        return f"{self.part.direction.capitalize()} {grouped(self.report.quantity)} {self.report.bond} at {self.price}"

    @property
    def opposite(self) -> str:
        return firm_text(self.part.opposite)

    @property
    def kind(self) -> str:
        report = self.report
        if report.locked_in:
            words = ["Locked-in"]
        else:
            words = ["Customer" if report.contra == CUSTOMER else "Interdealer"]
            if report.trader != report.member.code:
                words.append("give-up")
        if report.as_of:
            words.append("as-of")
        return ", ".join(words)

    @property
    def status(self) -> tuple[str, str]:
        if self.part.state == State.STANDING:
            if self.part.is_alleged:
                return ("Both reported", "good") if self.own_side else ("Alleged", "attention")
            return "Reported", "good"
        return self.part.get_state_display(), "quiet"


def items_of(parts: Sequence[Part]) -> list[BondItem]:
    paired = own_sides(parts)
    return [BondItem(part, paired.get(part.number)) for part in parts]
