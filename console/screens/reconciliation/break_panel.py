"""One break as a row and in its panel: both sides' terms, what would mend it, and its owner and note."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.urls import reverse
from django.utils.http import urlencode

from console.reconciliation import mending
from console.reconciliation.lines import TradeLine, as_text, title_of
from console.reconciliation.matching.results import Finding, Topic
from console.reconciliation.models import Break
from console.reconciliation.models.breaks import NOTE_LENGTH
from console.reconciliation.sheets import TERMS, value_of
from console.reference.models import Member, User
from console.screens.access import FirmRequest, clearing_members
from console.screens.forms import Text
from console.screens.items import Item, item_of


class NoteForm(forms.Form):
    owner = forms.ModelChoiceField(User.objects.none(), required=False)
    note = Text("Note", maxlength=str(NOTE_LENGTH))

    def __init__(self, request: FirmRequest, data: Any = None, no_owner: str = "Nobody", **options: Any) -> None:
        super().__init__(data, label_suffix="", **options)
        field: Any = self.fields["owner"]
        field.empty_label = no_owner
        field.queryset = request.firm.users.filter(is_active=True).exclude(role=User.Role.VIEWER).order_by("username")

    def clean_note(self) -> str:
        note = self.cleaned_data["note"] or ""
        if len(note) > NOTE_LENGTH:
            raise forms.ValidationError(f"A note may have {NOTE_LENGTH} characters.")
        return note


class Compared(NamedTuple):
    title: str
    ours: str
    theirs: str
    differs: bool


@dataclass(frozen=True)
class Row:
    item: Break
    today: date

    @property
    def days(self) -> int:
        return max(0, (self.today - self.item.found_on).days)

    @property
    def headline(self) -> str:
        finding = self.item.finding
        if finding.topic == Topic.SCALE:
            return f"All of {finding.first.product}"
        return min(filter(None, (finding.ours, finding.theirs)), key=len)[0].headline

    @property
    def differences(self) -> list[Compared]:
        return [each for each in self.side_by_side if each.differs]

    @property
    def side_by_side(self) -> list[Compared]:
        finding = self.item.finding
        names = TERMS if isinstance(finding.first, TradeLine) else (*TERMS, "origin")
        values = ((name, *(as_text(value_of(side, name)) for side in (finding.ours, finding.theirs))) for name in names)
        return [
            Compared(_title(name, finding), ours, theirs, name in finding.fields)
            for name, ours, theirs in values
            if ours or theirs
        ]


def _title(name: str, finding: Finding) -> str:
    return "Net lots" if name == "quantity" and not isinstance(finding.first, TradeLine) else title_of(name)


class Mend(NamedTuple):
    item: Item
    # Each action's label and address.
    links: list[tuple[str, str]]


@dataclass(frozen=True)
class BreakPanel:
    request: FirmRequest
    row: Row
    form: NoteForm

    template = "reconciliation/break.html"

    def mends(self) -> list[Mend]:
        return list(self._mends())

    def _mends(self) -> Iterator[Mend]:
        members, in_books = self._books
        for subject, actions in mending.mends(self.row.item.finding, in_books, members):
            item, offered = item_of(subject), actions if self.request.user.may_act else []
            links = [
                (each.label, item.address + (f"{each.verb}/" if each.has_ticket else f"#ask-{each.verb}"))
                for each in offered
            ]
            yield Mend(item, links)

    def ticket(self) -> str:
        """The address of a new trade on a missing line's terms."""
        (members, in_books), finding = self._books, self.row.item.finding
        line = finding.first
        if not members or in_books or not isinstance(line, TradeLine) or not self.request.user.may_act:
            return ""
        member = next((each for each in members if each.code == Member.full_code(line.firm)), members[0])
        terms = {"member": str(member.pk), "contract": mending.ticker_of(line, member), "direction": line.side}
        terms |= {
            name: as_text(getattr(line, name)) for name in ("quantity", "price", "trade_date", "account", "order_id")
        }
        return f"{reverse('new-transfer' if line.kind == 'transfer' else 'new-trade')}?{urlencode(terms)}"

    def positions(self) -> str:
        """The address of the books' own figures behind a position."""
        item = self.row.item
        if not self._books[0] or item.topic not in (Topic.NET, Topic.CLOSING):
            return ""
        return f"{reverse('positions')}?{urlencode({'day': str(item.day), 'q': item.finding.first.account})}"

    @property
    def _books(self) -> tuple[list[Member], tuple[Any, ...]]:
        """The members whose books the last run compared, and the break's lines from them."""
        last, finding = self.row.item.reconciliation.last_run, self.row.item.finding
        for side in ("ours", "theirs") if last else ():
            if keys := getattr(last, side)["members"]:
                return [each for each in clearing_members(self.request) if each.pk in keys], getattr(finding, side)
        return [], ()
