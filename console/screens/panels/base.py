from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from django import forms

from console.clearing.actions import Action, allowed
from console.clearing.choices import Channel
from console.clearing.commands import Command
from console.clearing.events import EventType
from console.clearing.models import AllocationSide, Execution, Group, Side, Subject
from console.fixml.elements import parsed
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.office.models import Approval
from console.screens.access import FirmRequest
from console.screens.forms import CommandForm, Text
from console.screens.items import Item, item_of
from console.screens.panels.history import LONGEST_HISTORY, Step
from console.screens.viewer import Viewer

S = TypeVar("S", Side, AllocationSide, Group, Execution)
_LAPSED: dict[str, str] = {
    EventType.CANCELLED: "It was not claimed in time, so the house cancelled it",
    EventType.REVERSAL_WITHDRAWN: "The reversal was not answered in time, and lapsed",
}


@dataclass(frozen=True)
class Button:
    """Sends its verb at once, or after a question, or leads to the page of that name."""

    label: str
    verb: str
    action: Action
    # The dialog's text, its inputs and its own button.
    question: str = ""
    inputs: tuple[str, ...] = ()
    confirm: str = ""
    leads_to: str = ""
    style: str = ""
    key: str = ""


class PanelForm(CommandForm):
    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0)
    note = Text("Reason", placeholder="Optional. The other firm sees it.")


class Panel(Generic[S]):
    template = "panels/panel.html"
    noun: str
    # The verbs that its buttons send, each with the word that announces it.
    done: ClassVar[dict[str, str]]
    # The inputs beside the Claim button.
    claim_inputs: tuple[str, ...] = ()

    def __init__(self, request: FirmRequest, subject: S, data: Any = None, seen: int | None = None) -> None:
        """`seen` is the version that the clerk was looking at, where that is no longer the latest."""
        self.request, self.data, self.seen = request, data, seen
        self.subject: S = subject

    def make_form(self) -> CommandForm:
        return PanelForm(self.data, {"version": self.subject.version})

    def command(self, verb: str) -> Command:
        raise NotImplementedError

    def announcement(self, verb: str) -> str:
        return self.done[verb]

    def offered(self) -> Iterator[Button]:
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

    @cached_property
    def actions(self) -> set[Action]:
        return allowed(self.subject, self.subject.member.house) if self.request.user.may_act else set()

    @cached_property
    def buttons(self) -> list[Button]:
        return [button for button in self.offered() if button.action in self.actions] if self.actions else []

    @cached_property
    def steps(self) -> list[Step]:
        """The history, oldest first: read from the firm's own messages and from nothing else."""
        own = self.subject.member.journal.filter(subject=self.subject.number).order_by("-position")
        steps, request, earlier = [], None, None
        for entry in reversed(own[: 2 * LONGEST_HISTORY]):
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
        """Whether a poll replaces the panel. Terms never change by themselves under a button that agrees to them."""
        return self.seen is not None and not self.actions & {Action.CLAIM, Action.ALLOCATE}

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
        return note and f"Rejected: “{note}”"

    @property
    def related(self) -> Iterator[tuple[str, Subject]]:
        yield from ()

    @property
    def links(self) -> list[tuple[str, Item]]:
        return [(name, item_of(subject)) for name, subject in self.related]
