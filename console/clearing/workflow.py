"""What an action is, and how its declaration is checked against a trade, a group or an allocation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from itertools import product
from typing import Any, NamedTuple

from console.clearing.choices import Role, TradeType
from console.clearing.commands import Command
from console.clearing.events import EventType
from console.clearing.models import AllocationSide, Execution, Group, Side, Subject
from console.clearing.profiles import profile_of
from console.reference.models import House, Member
from console.refusals import Field, Forbidden, Refused

_NOUNS = {Side: "trade", Execution: "trade", Group: "group", AllocationSide: "allocation"}
_OTHER_PARTY: dict[str, str] = {
    Role.EXECUTING: "claiming firm",
    Role.CLAIMING: "executing firm",
    Role.REPORTED: "platform",
}


class Workflow(Enum):
    """At a house with disputes, terms never change, and a side that has cleared can be disputed until the day ends."""

    PLAIN = auto()
    DISPUTABLE_TRADE = auto()
    DISPUTABLE_TRANSFER = auto()


class Standing(NamedTuple):
    workflow: Workflow
    role: str
    state: str


def may(roles: Role | Iterable[Role], *states: str, only: Workflow | None = None) -> frozenset[Standing]:
    """Who may, and in which states. Join several with `|`."""
    combinations = product([only] if only else Workflow, [roles] if isinstance(roles, Role) else roles, states)
    return frozenset(Standing(*each) for each in combinations)


def standing_of(subject: Subject) -> Standing:
    if isinstance(subject, Side):
        return Standing(workflow_of(subject), subject.role, subject.state)
    if isinstance(subject, AllocationSide):
        return Standing(Workflow.PLAIN, subject.role, subject.allocation.state)
    return Standing(Workflow.PLAIN, Role.EXECUTING, subject.state)


def workflow_of(side: Side) -> Workflow:
    if not profile_of(side.member).disputes:
        return Workflow.PLAIN
    return Workflow.DISPUTABLE_TRANSFER if side.trade.type == TradeType.TRANSFER else Workflow.DISPUTABLE_TRADE


def nothing(subject: Subject, house: House) -> str:
    """For an action that nothing stands in the way of."""
    return ""


@dataclass(frozen=True, eq=False)
class Action:
    """Something that a firm can do to one of its sides, executions, groups or allocations."""

    on: type[Subject]
    # On its button, and as the title of an approval.
    label: str
    # The last part of its address, as in /trades/CME/100101/claim/. Actions that share one send the same command.
    verb: str
    # Ends the sentence “It cannot be …”.
    participle: str
    command: type[Command]
    who: frozenset[Standing]
    _: KW_ONLY

    # Why the rule refuses it, though `who` allows it. Empty if nothing stands in the way.
    obstacle: Callable[[Any, House], str] = nothing
    # What to do instead, for states in which `who` does not allow it.
    advice: Mapping[str, str] = field(default_factory=dict)
    # Why no screen offers it, though the rule would look at the request.
    unless: Callable[[Any, House], str] = nothing
    # Whether a panel has a button for it. Unlike `unless`, which a list asks of every row, this may make queries.
    on_panel: Callable[[Any, House], bool] = lambda subject, house: True

    # Its button opens a ticket, and sends nothing itself.
    has_ticket: bool = False
    # The clerk may give a reason, which the other firm sees.
    takes_note: bool = False
    # Announces that it went through, where the participle would not do.
    done: str = ""
    # The event types that mean this action and no other. They name it in an approval and in a trade's history.
    events: tuple[EventType, ...] = ()
    # The lots that it acts on, where that may be fewer than all.
    lots: Callable[[Any], int] | None = None

    @property
    def announcement(self) -> str:
        return self.done or self.participle.capitalize()

    def __repr__(self) -> str:
        return f"<{self.label}, on {self.on.__name__}>"

    def require(self, subject: Subject, house: House, field: Field = Field.ACTION) -> None:
        standing = workflow, role, state = standing_of(subject)
        if standing in self.who:
            if obstacle := self.obstacle(subject, house):
                raise Refused(field, obstacle)
            return
        noun = _NOUNS[self.on]
        if not any((each.workflow, each.role) == (workflow, role) for each in self.who):
            raise Forbidden(field, f"Only the {_OTHER_PARTY[role]} can have this {noun} {self.participle}.")
        if self.participle.startswith(state):
            raise Refused(field, f"This {noun} is {state} already.")
        text = f"This {noun} is {state}, so it cannot be {self.participle}. {self.advice.get(state, '')}"
        raise Refused(field, text.strip())

    def is_for(self, subject: Subject) -> bool:
        """Whether `who` allows it, whatever may stand in the way."""
        return standing_of(subject) in self.who

    def is_allowed(self, subject: Subject, house: House) -> bool:
        """Whether `require` would pass."""
        return self.is_for(subject) and not self.obstacle(subject, house)

    def is_offered(self, subject: Subject, house: House) -> bool:
        return self.is_allowed(subject, house) and not self.unless(subject, house)

    def has_button(self, subject: Subject, house: House) -> bool:
        return self.is_allowed(subject, house) and self.on_panel(subject, house) and not self.unless(subject, house)

    def why_refused(self, subject: Subject, house: House) -> str:
        """What `require` would say, or nothing."""
        try:
            self.require(subject, house)
        except Refused as refusal:
            return refusal.text
        return ""

    def why_not_offered(self, subject: Subject, house: House) -> str:
        if not self._exists_for(subject.member):
            return f"This is not done at {house}."
        return self.why_refused(subject, house) or self.unless(subject, house)

    def _exists_for(self, member: Member) -> bool:
        return profile_of(member).disputes or any(each.workflow == Workflow.PLAIN for each in self.who)
