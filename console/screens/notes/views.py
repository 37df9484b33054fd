"""The dialog that edits the note and the owner of one item, or of several."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import trigger_client_event

from console.clearing import subjects
from console.office import notes
from console.office.models import WorkNote
from console.office.models.notes import TEXT_LENGTH
from console.reference.models import Member, User
from console.screens.access import FirmRequest, for_clerk, require_clerk
from console.screens.bulk.choosing import MAX_ITEMS
from console.screens.forms import RowForm, Text
from console.screens.lookups import parse_key

MIXED = "mixed"


class NoteForm(RowForm):
    """An input that the clerk leaves alone changes nothing, so items that differ each keep their own."""

    items = forms.CharField(widget=forms.HiddenInput)
    seen = forms.IntegerField(widget=forms.HiddenInput, min_value=0)
    text = Text("Note", maxlength=str(TEXT_LENGTH))
    owner = forms.ChoiceField(label="Owner", required=False)

    def __init__(self, request: FirmRequest, keys: Iterable[str], data: Any = None) -> None:
        # Before the notes are read, so that an edit in between counts as unseen.
        seen = notes.last_revision(request.firm)
        self.chosen = _own(request, keys)
        stored = WorkNote.objects.about((member.pk, number) for member, number in self.chosen)
        present = [stored.get((member.pk, number), WorkNote()) for member, number in self.chosen]
        texts, owners = {note.text for note in present}, {note.owner_id for note in present}
        self.replaces = sum(bool(note.text) for note in present) if len(texts) > 1 else 0
        initial = {
            "items": " ".join(f"{member.house_id}-{number}" for member, number in self.chosen),
            "seen": seen,
            "text": min(texts) if len(texts) == 1 else "",
            "owner": str(next(iter(owners)) or "") if len(owners) == 1 else MIXED,
        }
        super().__init__(data, initial, auto_id="note-%s")
        may_own = Q(is_active=True) & ~Q(role=User.Role.VIEWER) | Q(pk__in=owners - {None})
        self.users = {str(user.pk): user for user in request.firm.users.filter(may_own).order_by("username")}
        owner: Any = self.fields["owner"]
        owner.choices = [
            *([(MIXED, "Keep each one's")] if MIXED in (initial["owner"], self.data.get("initial-owner")) else []),
            ("", "Nobody"),
            (request.user.pk, f"Me ({request.user.username})"),
            *((pk, user.username) for pk, user in self.users.items() if user != request.user),
        ]
        owner.show_hidden_initial = self.fields["text"].show_hidden_initial = True

    def clean_text(self) -> str:
        if len(text := self.cleaned_data["text"] or "") > TEXT_LENGTH:
            raise forms.ValidationError(f"A note has at most {TEXT_LENGTH} characters.")
        return text

    @property
    def changes(self) -> dict[str, object]:
        typed: dict[str, object] = {"text": self.cleaned_data["text"]}
        if (owner := self.cleaned_data["owner"]) != MIXED:
            typed["owner"] = self.users.get(owner)
        return {name: value for name, value in typed.items() if name in self.changed_data}

    def as_now(self) -> dict[str, Any]:
        """The data of this form if it were opened now, and the same were typed."""
        shown = {self.add_initial_prefix(name): self.initial[name] for name in ("text", "owner")}
        return {**self.initial, **shown, **{name: self.data.get(name) for name in self.changes}}


def is_asked(request: FirmRequest) -> bool:
    return request.POST.get("verb") == "note"


def begin(request: FirmRequest, matching: Iterable[str]) -> HttpResponse:
    """For the ticked items, or for all that match the list's filter."""
    require_clerk(request)
    unticked = set(request.POST.getlist("except"))
    everything = (key for key in matching if key not in unticked)
    keys = everything if request.POST.get("everything") else request.POST.getlist("item")
    return _dialog(request, NoteForm(request, keys))


@for_clerk
def edit(request: FirmRequest) -> HttpResponse:
    if request.method != "POST":
        return _dialog(request, NoteForm(request, request.GET.getlist("item")))
    keys = request.POST.get("items", "").split()
    form = NoteForm(request, keys, request.POST)
    if not (form.chosen and form.is_valid()):
        return _dialog(request, form)
    try:
        notes.change(request.user, form.chosen, form.changes, form.cleaned_data["seen"])
    except notes.EditedMeanwhile as edited:
        return _dialog(request, NoteForm(request, keys, form.as_now()), edited.notes)
    return trigger_client_event(render(request, "notes/saved.html"), "noted")


def _dialog(request: FirmRequest, form: NoteForm, unseen: list[WorkNote] | None = None) -> HttpResponse:
    return render(request, "notes/dialog.html", {"form": form, "unseen": unseen, "most": MAX_ITEMS})


def _own(request: FirmRequest, keys: Iterable[str]) -> list[tuple[Member, int]]:
    named = list(filter(None, map(parse_key, islice(keys, MAX_ITEMS))))
    found = []
    for member in request.members:
        numbers = [number for house, number in named if house == member.house_id]
        of_orders = member.instructions.filter(number__in=numbers).values_list("first_number", flat=True)
        found += [(member, number) for number in sorted({*subjects.find_all(member, numbers), *of_orders})]
    return found
