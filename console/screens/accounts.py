"""The accounts that complete as a clerk types. A page carries a short list whole, and asks for a long one's matches."""

from collections.abc import Sequence
from typing import Any

from django import template
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from console.reference.models import Account, Member
from console.screens.access import FirmRequest, for_clerk

MAX_ACCOUNTS_IN_PAGE = 200
MAX_MATCHES = 50

register = template.Library()


@register.inclusion_tag("parts/accounts.html")
def account_list(members: Member | Sequence[Member]) -> dict[str, Any]:
    members = [members] if isinstance(members, Member) else members
    accounts = list(Account.objects.filter(member__in=members)[: MAX_ACCOUNTS_IN_PAGE + 1])
    if len(accounts) <= MAX_ACCOUNTS_IN_PAGE:
        return {"accounts": accounts}
    matches_at = reverse("accounts", query=[("member", member.pk) for member in members])
    return {"accounts": accounts[:MAX_MATCHES], "matches_at": matches_at}


@for_clerk
def matches(request: FirmRequest) -> HttpResponse:
    members = [member for member in request.members if str(member.pk) in request.GET.getlist("member")]
    typed = request.GET.get("q", "").strip().casefold()[:80]
    own = Account.objects.filter(member__in=members)
    # The account that was typed in full must be among them, since it brings its origin and CTI.
    exact = own.filter(folded_code=typed)
    others = own.filter(Q(folded_code__contains=typed) | Q(name__icontains=typed)).exclude(folded_code=typed)
    return render(request, "parts/account_options.html", {"accounts": [*exact, *others[:MAX_MATCHES]]})
