"""The Inspector: any FIXML in words, and the answer that it would get."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.intake import requests_from
from console.engine.pipeline import dry_run
from console.fix import summaries as bond_summaries
from console.fixml import documents, files, glossary, lint, summaries
from console.fixml.dialects import DIALECTS
from console.fixml.documents import Message
from console.fixml.elements import parsed
from console.fixml.limits import BadDocument
from console.fixml.nodes import Node
from console.reference.models import ApiKey, Firm, House, Member
from console.screens.access import FirmRequest, for_firm, posted
from console.screens.viewer import Viewer

# A dry run takes the house's lock, and nobody reads more than this on one page.
MAX_MESSAGES = 50
MAX_CHARACTERS = 200_000


@dataclass(frozen=True)
class Pasted:
    # What the root's attributes say.
    root: list[glossary.Line]
    messages: list[Message]
    content: bytes


class Explained:
    """A pasted message, or a dry run's answer. It is in no journal, so only its header says who sent it."""

    def __init__(self, body: str, batch_sender: str = "", batch_target: str = "") -> None:
        self.body, self.node = body, Node(parsed(body))
        header = self.node.first("Hdr")
        self.route = summaries.Route(header.text("SID") or batch_sender, header.text("TID") or batch_target)
        self.is_about_a_bond = bond_summaries.is_about_a_bond(self.node, self.route)

    @classmethod
    def of(cls, message: Message) -> "Explained":
        return cls(message.text, message.batch_sender, message.batch_target)

    @property
    def sentence(self) -> str:
        return (bond_summaries.sentence if self.is_about_a_bond else summaries.sentence)(self.node, self.route)

    @property
    def viewer(self) -> Viewer:
        return Viewer(self.body, "", bond_summaries.explain if self.is_about_a_bond else glossary.explain)


@dataclass(frozen=True)
class Inspected:
    message: Explained
    # None until it has been tried.
    answer: list[Explained] | None = None
    is_refused: bool = False
    # The messages before it took a whole turn at the house's lock.
    is_past_limit: bool = False
    # The house whose specification it was held to. None for a house's own message, or a bond's.
    house: str | None = None
    findings: Sequence[lint.Finding] = ()


class InspectorForm(forms.Form):
    # Not stripped, so that the line number in an error matches the line in the box.
    fixml = forms.CharField(
        label="FIXML", strip=False, widget=forms.Textarea({"spellcheck": "false", "autofocus": True})
    )
    member = forms.ModelChoiceField(Member.objects.none(), label="Try it as", required=False, empty_label=None)

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(posted(request), label_suffix="")
        members = request.firm.members.filter(house__in=DIALECTS)
        self.senders = members if request.user.may_act else members.none()
        field: Any = self.fields["member"]
        field.queryset = self.senders

    def clean_fixml(self) -> Pasted:
        text = self.cleaned_data["fixml"].removeprefix("\N{ZERO WIDTH NO-BREAK SPACE}")
        if len(text) > MAX_CHARACTERS:
            raise forms.ValidationError(f"Paste up to {MAX_CHARACTERS:,} characters at a time.")
        content = files.with_root(files.encoded(text))
        try:
            messages = files.read_messages(content) or documents.split(content)
        except BadDocument as fault:
            raise forms.ValidationError(_with_line(str(fault), text)) from None
        if not 0 < len(messages) <= MAX_MESSAGES:
            raise forms.ValidationError(f"This holds {len(messages):,} messages. Paste 1 to {MAX_MESSAGES}.")
        return Pasted(next(glossary.explain(parsed(messages[0].wrapper))).lines, messages, content)


def _with_line(fault: str, text: str) -> list[str]:
    """The box shows no line numbers, so the line is quoted."""
    number = int(re.findall(r"[0-9]+", fault)[0])
    line = "".join(text.split("\n")[number - 1 : number]).strip()
    return [fault, f"That line starts: {line[:120]}"] if line else [fault]


@for_firm
def inspector(request: FirmRequest) -> HttpResponse:
    form = InspectorForm(request)
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        pasted, member = form.cleaned_data["fixml"], form.cleaned_data["member"]
        if member and "try" in request.POST:
            inspected = _tried(pasted.messages, Actor(member, Channel.API, request.user.username))
        else:
            inspected = [Inspected(Explained.of(message)) for message in pasted.messages]
        house = member.house if member and "try" in request.POST else _house_of(inspected, member, request.firm)
        context |= {"inspected": _linted(inspected, pasted, house), "root": pasted.root}
    return render(request, "inspector.html", context)


def _house_of(inspected: list[Inspected], member: Member | None, firm: Firm) -> House:
    """The one that the messages are addressed to, or else the chosen member's, or else one of the firm's."""
    houses = House.objects.filter(code__in=DIALECTS).in_bulk()
    candidates = chain(
        (each.message.route.target for each in inspected),
        [member.house_id] if member else firm.members.order_by("house").values_list("house", flat=True),
        DIALECTS,
    )
    return next(houses[code] for code in candidates if code in houses)


def _linted(inspected: list[Inspected], pasted: Pasted, house: House) -> list[Inspected]:
    by_message = lint.findings_by_message(pasted.content, house.code, house.business_date)
    return [
        each if findings is None or each.message.is_about_a_bond else replace(each, house=house.code, findings=findings)
        for each, findings in zip(inspected, by_message, strict=True)
    ]


def _tried(messages: list[Message], actor: Actor) -> list[Inspected]:
    # As with a key that is not strict, unless the whole house is.
    requests = list(requests_from(ApiKey(member=actor.sender), messages))
    outcomes = dry_run(requests, actor)
    tried = [
        Inspected(Explained.of(message), [Explained(entry.body) for entry in outcome.answer], bool(outcome.refusal))
        for message, outcome in zip(messages, outcomes, strict=False)
    ]
    return tried + [Inspected(Explained.of(message), is_past_limit=True) for message in messages[len(tried) :]]
