from dataclasses import dataclass, field

from console.clearing.events import Event
from console.journal.models import Entry
from console.office import approvals
from console.office.models import Approval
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

    @property
    def awaits_approval(self) -> bool:
        return self.approval is not None

    def or_raise(self) -> list[Entry]:
        if self.refusal:
            raise self.refusal
        if self.approval:
            raise approvals.ApprovalNeeded(self.approval)
        return self.answer
