"""Saves and forgets allocation schemes and filters."""

from urllib.parse import urlsplit

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import Resolver404, resolve, reverse
from django.views.decorators.http import require_POST

from console.clearing.models import number_in
from console.office.models import SavedFilter, Scheme, StandingInstruction
from console.office.models.saved import NAME_LENGTH, QUERY_LENGTH
from console.screens import exports
from console.screens.access import FirmRequest, clearing_members, for_clerk, for_firm
from console.screens.forms import Text
from console.screens.grids import ShareGrid
from console.tabular.sheets import Sheet

MAX_FILTERS = 50


@for_firm
def schemes(request: FirmRequest) -> HttpResponseBase:
    own = Scheme.objects.filter(firm=request.firm)
    if exports.is_asked(request):
        titles = ["Scheme", "House", "Firm", "Account", "Lots or %", "Origin", "CTI"]
        rows = ([scheme.name, scheme.house_id, *row] for scheme in own for row in scheme.rows)
        return exports.download(request, Sheet("Schemes", titles, rows))
    return render(request, "office/schemes.html", {"schemes": own})


@for_clerk
@require_POST
def save_scheme(request: FirmRequest) -> HttpResponse:
    """Answers the grid's own button with a sentence, and leaves the grid as it is."""
    try:
        said, tone = _save_scheme(request), "buy"
    except forms.ValidationError as error:
        said, tone = error.messages[0], "late"
    return render(request, "office/scheme_saved.html", {"said": said, "tone": tone})


@for_clerk
@require_POST
def delete_scheme(request: FirmRequest, pk: int) -> HttpResponse:
    scheme = get_object_or_404(Scheme, firm=request.firm, pk=pk)
    if used := scheme.standing_instructions.first():
        messages.error(request, f"“{scheme}” is the standing instruction of {used.account}. End that first.")
    else:
        scheme.delete()
        messages.success(request, f"Deleted “{scheme}”.")
    return redirect("schemes")


@for_firm
@require_POST
def filters(request: FirmRequest) -> HttpResponse:
    """A user's own, so a viewer may keep them too."""
    try:
        address = urlsplit(request.POST.get("address", "/"))
        screen = resolve(address.path)
    except (Resolver404, ValueError):
        raise BadRequest from None
    if screen.kwargs or not screen.url_name or screen.namespace or len(address.query) > QUERY_LENGTH:
        raise BadRequest
    own = SavedFilter.objects.filter(user=request.user, screen=screen.url_name)
    if "forget" in request.POST:
        own.filter(pk=number_in(request.POST["forget"]) or 0).delete()
    else:
        try:
            name = _name(request.POST.get("filter_name"))
            if own.exclude(name=name).count() >= MAX_FILTERS:
                raise forms.ValidationError(f"A screen keeps {MAX_FILTERS} filters. Forget one first.")
            own.update_or_create(
                user=request.user, screen=screen.url_name, name=name, defaults={"query": address.query}
            )
            messages.success(request, f"Saved this filter as “{name}”.")
        except forms.ValidationError as error:
            messages.error(request, error.messages[0])
    return redirect(f"{reverse(screen.url_name)}?{address.query}".removesuffix("?"))


def _save_scheme(request: FirmRequest) -> str:
    name, house = _name(request.POST.get("scheme_name")), request.POST.get("firms_of")
    member = next((each for each in clearing_members(request) if each.house_id == house), None)
    if member is None:
        raise forms.ValidationError("Your firm does not clear at this house.")
    grid = ShareGrid(member, 0, request.POST, member if request.POST.get("ours_if_empty") else None)
    if fault := grid.fault:
        raise forms.ValidationError(fault)
    used = StandingInstruction.objects.filter(scheme__firm=request.firm, scheme__house=house, scheme__name=name).first()
    if used and (fault := StandingInstruction(scheme=Scheme(rows=grid.as_text)).fault):
        raise forms.ValidationError(f"“{name}” is the standing instruction of {used.account}. {fault}")
    _, new = Scheme.objects.update_or_create(
        firm=request.firm, house_id=member.house_id, name=name, defaults={"rows": grid.as_text}
    )
    return f"Saved as “{name}”." if new else f"Replaced “{name}”."


def _name(typed: str | None) -> str:
    name: str | None = Text("Name").clean(typed)
    if not name or len(name) > NAME_LENGTH:
        raise forms.ValidationError(f"Give it a name of up to {NAME_LENGTH} characters.")
    return name
