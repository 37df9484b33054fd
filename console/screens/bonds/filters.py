"""The filters above the bond reports."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet

from console.clearing.models import number_in
from console.clearing.words import Direction
from console.screens.access import FirmRequest, bond_members
from console.screens.lists.filtering import (
    ByDay,
    search_box,
)
from console.trace import models as trace


class BondFilters(ByDay):
    q = search_box("Control number, bond, reference")
    whose = django_filters.ChoiceFilter(
        label="Whose",
        choices=[("ours", "Ours"), ("alleged", "Alleged to us")],
        empty_label="Ours and alleged",
        method="by_role",
    )
    state = django_filters.ChoiceFilter(label="Status", choices=trace.State.choices, empty_label="Any status")
    side = django_filters.ChoiceFilter("direction", label="Side", choices=Direction.choices, empty_label="Both sides")

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request)
        if len(members := bond_members(request)) < 2:
            self.filters.pop("member", None)
        else:
            self.filters["member"].extra["choices"] = [(member.pk, str(member)) for member in members]

    def on_day(self, rows: QuerySet[Any], name: str, day: str) -> QuerySet[Any]:
        members = bond_members(self.request)
        return super().on_day(rows, name, str(members[0].house.business_date) if members and day == "today" else day)

    def by_role(self, parts: QuerySet[Any], name: str, whose: str) -> QuerySet[Any]:
        return parts.filter(role=trace.Role.CONTRA) if whose == "alleged" else parts.exclude(role=trace.Role.CONTRA)

    def search(self, parts: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        bonds = trace.Bond.objects.filter(Q(cusip=text.upper()) | Q(symbol__istartswith=text) | Q(name__icontains=text))
        # The reporter's reference is not the contra's to find.
        own_reference = Q(report__client_id__iexact=text) & ~Q(role=trace.Role.CONTRA)
        number = number_in(text) or 0
        return parts.filter(Q(number=number) | Q(first_number=number) | Q(report__bond__in=bonds) | own_reference)
