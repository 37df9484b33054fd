"""The Profiles screen: how a source's columns, symbols, accounts and prices are mapped."""

from collections.abc import Callable, Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from console.reconciliation import profiles as mapping
from console.reconciliation.columns import COLUMNS
from console.reconciliation.lines import title_of
from console.reconciliation.models import SavedProfile
from console.screens.access import FirmRequest, for_clerk, for_firm, posted
from console.screens.forms import as_validation_error
from console.security import audit
from console.security.edits import EditForm
from console.tabular.parsing import Unreadable

_MAPPINGS: dict[str, tuple[Callable[[Mapping[str, str]], object], str, str]] = {
    "columns": (
        mapping.read_columns,
        "Deal ref = Trade ID\nBroker ref = ignore",
        "Only for titles that are not understood. They count when a file is dropped in. The columns are "
        f"{', '.join(each.title for each in COLUMNS.values())}.",
    ),
    "symbols": (mapping.read_names, "ZC = C\nZN = 21", "This source's product, and the other side's."),
    "accounts": (mapping.read_names, "1001 = C-HOUSE", "This source's account, and the other side's."),
    "prices": (
        mapping.read_prices,
        "ZC = cents\nZN = 32nds",
        "Cents, 32nds, 8ths, or a number that its prices and strikes are multiplied by. * is every product.",
    ),
}


class ProfileForm(EditForm, forms.ModelForm):
    ignored = forms.MultipleChoiceField(
        label="Do not compare",
        choices=[(name, title_of(name)) for name in mapping.OPTIONAL_FIELDS],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta:
        model = SavedProfile
        fields = ["name", *_MAPPINGS, "tolerance", "ignored", "ignores_zeros"]
        labels = {"tolerance": "Price tolerance", "ignores_zeros": "Accounts 00123 and 123 are the same"}
        help_texts = {name: hint for name, (*_, hint) in _MAPPINGS.items()} | {
            "tolerance": "Two prices agree if they differ by no more than this."
        }
        widgets = {
            **{
                name: forms.Textarea({"placeholder": example, "spellcheck": "false"})
                for name, (_, example, _) in _MAPPINGS.items()
            },
            "tolerance": forms.TextInput({"placeholder": "0", "inputmode": "decimal"}),
        }

    def clean_name(self) -> str:
        name = " ".join(self.cleaned_data["name"].split())
        if SavedProfile.objects.filter(firm=self.instance.firm_id, name=name).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError("Another profile has this name.")
        return name

    def clean_tolerance(self) -> str:
        with as_validation_error():
            mapping.read_tolerance(text := self.cleaned_data["tolerance"])
        return str(text)

    def clean(self) -> dict[str, Any]:
        for name, (read, *_) in _MAPPINGS.items():
            try:
                read(mapping.pairs_in(self.cleaned_data.get(name, "")))
            except Unreadable as cause:
                self.add_error(name, str(cause))
        return self.cleaned_data


@for_firm
def profiles(request: FirmRequest) -> HttpResponse:
    rows = [(each, each.as_profile()) for each in request.firm.profiles.all()]
    return render(request, "reconciliation/profiles.html", {"rows": rows})


@for_clerk
def edit(request: FirmRequest, pk: int | None = None) -> HttpResponse:
    profile = SavedProfile(firm=request.firm) if pk is None else get_object_or_404(request.firm.profiles, pk=pk)
    form = ProfileForm(posted(request), instance=profile, label_suffix="")
    if not form.is_valid():
        return render(request, "reconciliation/profile.html", {"form": form, "profile": profile})
    with transaction.atomic():
        form.save()
        audit.note_change(request, profile, f"Saved. Changed: {', '.join(form.changed_data) or 'nothing'}.")
    messages.success(request, f"Saved “{profile}”. It counts from the next run.")
    return redirect("profiles")


@for_clerk
@require_POST
@transaction.atomic
def delete(request: FirmRequest, pk: int) -> HttpResponse:
    profile = get_object_or_404(request.firm.profiles, pk=pk)
    audit.note_change(request, profile, "Deleted.")
    profile.delete()
    messages.success(request, f"Deleted “{profile}”.")
    return redirect("profiles")
