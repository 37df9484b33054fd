"""Standing instructions: which scheme each account's orders get."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from console.clearing.books import Actor
from console.engine.standing import instruct_waiting_orders
from console.office.models import Scheme, StandingInstruction
from console.orders.commands import Method
from console.reference.models import Account, Member
from console.screens.access import FirmRequest, clearing_members, for_clerk, for_firm
from console.screens.forms import RowForm, Text, choice
from console.security import audit


class StandingForm(RowForm):
    account = Text("Our account", required=True, list="accounts")
    scheme = forms.ModelChoiceField(Scheme.objects.none(), label="Scheme", empty_label=None)
    method = choice("Price", Method.choices, Method, required=True)
    at_once = forms.BooleanField(
        label="Also give it to today's orders that have no instruction", required=False, initial=True
    )

    def __init__(self, members: list[Member], schemes: QuerySet[Scheme], data: Any) -> None:
        super().__init__(data)
        self.members, field = members, dict[str, Any](self.fields)["scheme"]
        field.queryset = schemes
        if len({member.house_id for member in members}) > 1:
            field.label_from_instance = lambda scheme: f"{scheme} ({scheme.house_id})"

    def clean(self) -> None:
        scheme, typed = self.cleaned_data.get("scheme"), self.cleaned_data.get("account")
        if not (scheme and typed):
            return
        members = (member for member in self.members if member.house_id == scheme.house_id)
        # A firm's members at one house may each have this account, and all then get the instruction.
        self.accounts: list[Account] = [account for member in members if (account := member.find_account(typed))]
        if not self.accounts:
            self.add_error("account", f"This is not in your list at {scheme.house_id}. An administrator can add it.")
        if fault := StandingInstruction(scheme=scheme).fault:
            self.add_error("scheme", fault)


@for_firm
def standing(request: FirmRequest) -> HttpResponse:
    return _page(request, _form(request, None))


@for_clerk
@require_POST
def save(request: FirmRequest) -> HttpResponse:
    if not (form := _form(request, request.POST)).is_valid():
        return _page(request, form)
    for account in form.accounts:
        _set(request, account, form.cleaned_data)
    return redirect("standing")


@for_clerk
@require_POST
def delete(request: FirmRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(_of(request), pk=pk)
    messages.success(request, audit.note_change(request, found.account, "Ended its standing instruction.").text)
    found.delete()
    return redirect("standing")


def _form(request: FirmRequest, data: QueryDict | None) -> StandingForm:
    return StandingForm(clearing_members(request), Scheme.objects.filter(firm=request.firm), data)


def _page(request: FirmRequest, form: StandingForm) -> HttpResponse:
    own = _of(request).select_related("account__member", "scheme").order_by("account__member", "account__code")
    context = {"form": form, "standing": own, "has_schemes": request.firm.schemes.exists()}
    return render(request, "orders/standing.html", context | {"member": next(iter(form.members), None)})


def _of(request: FirmRequest) -> QuerySet[StandingInstruction]:
    return StandingInstruction.objects.filter(account__member__in=request.members)


def _set(request: FirmRequest, account: Account, typed: dict[str, Any]) -> None:
    terms = {"scheme": typed["scheme"], "method": typed["method"]}
    saved, _ = StandingInstruction.objects.update_or_create(account=account, defaults=terms)
    said = f"Its orders now go by “{typed['scheme']}”, at {typed['method'].label.lower()}."
    messages.success(request, audit.note_change(request, account, said).text)
    if typed["at_once"]:
        outcomes = instruct_waiting_orders(saved, Actor.on_screen(request.user, account.member))
        given, kept = sum(bool(each.instruction) for each in outcomes), sum(each.awaits_approval for each in outcomes)
        waits = f", and {kept:,} wait for a second clerk" if kept else ""
        messages.success(request, f"{given:,} of today's {len(outcomes):,} orders without one have it now{waits}.")
