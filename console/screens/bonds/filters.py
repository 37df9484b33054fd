"""The filters above the bond reports."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet

from console.clearing.models import number_in
from console.clearing.words import Direction
from console.screens.access import FirmRequest, bond_members
from console.screens.lists.filters import _ByDay, _search
from console.trace.models import Bond, Role, State


class BondFilters(_ByDay):
    q = _search("Control number, bond, reference")
    whose = django_filters.ChoiceFilter(
        label="Whose",
        choices=[("ours", "Ours"), ("alleged", "Alleged to us")],
        empty_label="Ours and alleged",
        method="by_role",
    )
    state = django_filters.ChoiceFilter(label="Status", choices=State.choices, empty_label="Any status")
    side = django_filters.ChoiceFilter("direction", label="Side", choices=Direction.choices, empty_label="Both sides")

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request)
        if len(members := bond_members(request)) < 2:
            self.filters.pop("member", None)
        else:
            self.filters["member"].extra["choices"] = [(member.pk, str(member)) for member in members]

    def by_role(self, parts: QuerySet[Any], name: str, whose: str) -> QuerySet[Any]:
        return parts.filter(role=Role.CONTRA) if whose == "alleged" else parts.exclude(role=Role.CONTRA)

    def search(self, parts: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        bonds = Bond.objects.filter(Q(cusip=text.upper()) | Q(symbol__istartswith=text) | Q(name__icontains=text))
        # The reporter's reference is not the contra's to find.
        own_reference = Q(report__client_id__iexact=text) & ~Q(role=Role.CONTRA)
        number = number_in(text) or 0
        return parts.filter(Q(number=number) | Q(first_number=number) | Q(report__bond__in=bonds) | own_reference)
