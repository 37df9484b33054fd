"""What became of an order's instruction, or in a check would become of it."""

from dataclasses import dataclass

from console.clearing.choices import lots_text
from console.orders.models import InstructionState, OrderInstruction


@dataclass(frozen=True)
class InstructionResult:
    """An upload's row stores it as JSON, by these names."""

    state: str
    cause: str
    lots_filled: int
    size: int | None
    # The ID of the order's earlier instruction.
    replaces: int | None
    # As the sheet or the fills have them. Empty while neither does.
    contract: str
    direction: str

    @classmethod
    def of(cls, given: OrderInstruction) -> "InstructionResult":
        replaces, contract = given.replaces.number if given.replaces else None, str(given.instrument or "")
        return cls(given.state, given.cause, given.lots_filled, given.size, replaces, contract, given.direction)

    @property
    def label(self) -> str:
        return InstructionState(self.state).label

    @property
    def forecast(self) -> str:
        """Its label before it is booked."""
        return _FORECASTS.get(self.state, self.label)

    @property
    def explanation(self) -> str:
        """Why it waits. The cause of a stop is in the caution."""
        if self.state == InstructionState.PART_FILLED:
            return f"Filled so far: {self.lots_filled:,} of {lots_text(self.size or 0)}. The last fill releases it."
        if self.state == InstructionState.WAITING and self.size is None:
            return "Without the order's lots, a clerk must release it once its fills are there."
        if self.state == InstructionState.NEEDS_RELEASE:
            return f"Filled so far: {lots_text(self.lots_filled)}. {self.cause}"
        return ""

    @property
    def caution(self) -> str:
        """What a clerk may not expect."""
        stopped = f"It waits in the work queue. {self.cause}" if self.state == InstructionState.STOPPED else ""
        replaces = f"It replaces instruction {self.replaces}." if self.replaces else ""
        return f"{stopped} {replaces}".strip()


_FORECASTS: dict[str, str] = {
    InstructionState.RELEASED: "Will be released",
    InstructionState.WAITING: "Will wait for fills",
    InstructionState.NEEDS_RELEASE: "Will wait for a clerk",
    InstructionState.STOPPED: "Will be stopped",
}
