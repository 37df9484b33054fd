from dataclasses import dataclass, field

from console.clearing.events import Event
from console.journal.models import Entry
from console.office import approvals
from console.office.effects import Effect, effects_of, effects_of_instruction
from console.office.models import Approval
from console.orders.models import OrderInstruction
from console.refusals import Refused


@dataclass(frozen=True)
class Outcome:
    """What became of one request."""

    # The messages that it caused for its sender.
    answer: list[Entry]
    refusal: Refused | None = None
    # What those messages report, and that together with what other members were told. A repeat has no events.
    events: list[Event] = field(default_factory=list)
    all_events: list[Event] = field(default_factory=list)
    # Set where nothing was done, because a second clerk must agree.
    approval: Approval | None = None
    # What a command about an order acted on, as it is afterwards.
    instruction: OrderInstruction | None = None
    gives_instruction: bool = False

    @property
    def lots(self) -> int:
        """What counts against a firm's size for a second clerk."""
        return (self._given.size or 0) if self._given else approvals.lots_moved(self.events)

    @property
    def effects(self) -> list[Effect]:
        """An instruction's are its rows alone, since fills may come while it waits for approval."""
        return effects_of_instruction(self._given) if self._given else effects_of(self.events)

    @property
    def _given(self) -> OrderInstruction | None:
        return self.instruction if self.gives_instruction else None

    @property
    def is_repeat(self) -> bool:
        """Its answer is the first request's, and nothing was added to the feed."""
        return bool(self.answer) and not (self.events or self.refusal)

    @property
    def awaits_approval(self) -> bool:
        return self.approval is not None

    def or_raise(self) -> list[Entry]:
        if self.refusal:
            raise self.refusal
        if self.approval:
            raise approvals.ApprovalNeeded(self.approval)
        return self.answer
