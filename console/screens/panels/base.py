"""What all panels share: their buttons, their form and their history."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from django import forms

from console.clearing import actions, builders
from console.clearing.choices import Channel
from console.clearing.commands import Command
from console.clearing.events import EventType
from console.clearing.models import AllocationSide, Execution, Group, Side, Subject
from console.clearing.workflow import Action
from console.fixml.elements import parsed
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.office.models import Approval
from console.reference.models import House
from console.screens.access import FirmRequest
from console.screens.forms import CommandForm, Text
from console.screens.items import Item, item_of
from console.screens.panels.history import MAX_HISTORY, Step
from console.screens.viewer import Viewer

S = TypeVar("S", Side, AllocationSide, Group, Execution)
# For what the house did at the end of a day.
_LAPSED: dict[str, str] = {
    EventType.CANCELLED: "It was not claimed in time, so the house cancelled it",
    EventType.REVERSAL_WITHDRAWN: "The reversal was not answered in time, and lapsed",
}


@dataclass
class Button:
    """How a panel words an action. It posts the action at once, or after a question, or opens its ticket."""

    action: Action
    # The dialog's text, its own button and its inputs.
    question: str = ""
    confirm: str = ""
    inputs: tuple[str, ...] = ()
    label: str = ""
    # The ticket's address, where that is not the action's own.
    leads_to: str = ""
    style: str = ""
    key: str = ""

    def __post_init__(self) -> None:
        self.label = self.label or self.action.label
        if self.action.takes_note:
            self.inputs += ("note",)


class PanelForm(CommandForm):
    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0)
    note = Text("Reason", placeholder="Optional. The other firm sees it.")


class Panel(Generic[S]):
    template = "panels/panel.html"
    noun: str
    # The inputs beside the Claim button.
    claim_inputs: tuple[str, ...] = ()

    def __init__(self, request: FirmRequest, subject: S, data: Any = None, seen: int | None = None) -> None:
        """`seen` is the version that the clerk was looking at, where that is no longer the latest."""
        self.request, self.data, self.seen = request, data, seen
        self.subject: S = subject

    def make_form(self) -> CommandForm:
        return PanelForm(self.data, {"version": self.subject.version})

    def command(self, action: Action) -> Command:
        typed = self.form.cleaned_data
        return builders.command_for(action, self.subject, typed["version"], self.form.booking(), typed["note"])

    def announcement(self, action: Action) -> str:
        return action.announcement

    def worded_buttons(self) -> Iterator[Button]:
        """Only words and looks. Whether a button shows is its action's affair, and one left out here is plain."""
        raise NotImplementedError

    def sentence(self, entry: Entry, message: Node, earlier: Node | None) -> str:
        raise NotImplementedError

    @property
    def title(self) -> str:
        return f"{self.subject.member.house_id} {self.noun} {self.subject.number}"

    @cached_property
    def item(self) -> Item:
        return item_of(self.subject)

    @cached_property
    def form(self) -> CommandForm:
        return self.make_form()

    @property
    def house(self) -> House:
        return self.subject.member.house

    def allows(self, action: Action) -> bool:
        return (
            self.request.user.may_act
            and action.on is type(self.subject)
            and action.is_allowed(self.subject, self.house)
        )

    @cached_property
    def can_claim(self) -> bool:
        return self.allows(actions.CLAIM) or self.allows(actions.CLAIM_ALLOCATION)

    @cached_property
    def buttons(self) -> list[Button]:
        if not self.request.user.may_act:
            return []
        shown = (each for each in actions.actions_on(type(self.subject)) if each.has_button(self.subject, self.house))
        worded = {button.action: button for button in self.worded_buttons()}
        return [worded.get(action) or self._plain_button(action) for action in shown]

    def _plain_button(self, action: Action) -> Button:
        return Button(action, f"{self.item.headline}.", f"{action.label} it") if action.takes_note else Button(action)

    @cached_property
    def steps(self) -> list[Step]:
        """The history, oldest first: read from the firm's own messages and from nothing else."""
        own = self.subject.member.journal.filter(subject=self.subject.number).order_by("-position")
        steps, request, earlier = [], None, None
        for entry in reversed(own[: 2 * MAX_HISTORY]):
            if entry.is_request:
                request = entry
                continue
            message = Node(parsed(entry.body))
            lapsed = _LAPSED.get(entry.event_type) if entry.channel == Channel.HOUSE else None
            steps.append(Step(lapsed or self.sentence(entry, message, earlier), entry, request))
            request, earlier = None, message
        return steps

    @cached_property
    def approval(self) -> Approval | None:
        """A request about it that waits for a second clerk."""
        return Approval.objects.waiting().filter(member=self.subject.member, subject=self.subject.number).first()

    @property
    def missed(self) -> list[Step]:
        return [] if self.seen is None else [step for step in self.steps if step.message.version > self.seen]

    @property
    def redraws(self) -> bool:
        """Whether a poll replaces the panel. It must not change the terms under a button that agrees to them."""
        return self.seen is not None and not (self.can_claim or self.allows(actions.ALLOCATE))

    @cached_property
    def message(self) -> Entry:
        entries = [entry for step in self.steps for entry in (step.request, step.message) if entry]
        return next((each for each in entries if str(each.pk) == self.request.GET.get("message")), entries[-1])

    @property
    def viewer(self) -> Viewer:
        return Viewer(self.message.body, self.message.house_id)

    @property
    def note(self) -> str:
        note = getattr(self.subject, "note", "")
        return f"Rejected: “{note}”" if note else ""

    @property
    def related(self) -> Iterator[tuple[str, Subject]]:
        yield from ()

    @property
    def links(self) -> list[tuple[str, Item]]:
        return [(name, item_of(subject)) for name, subject in self.related]
