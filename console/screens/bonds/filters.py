"""The filters above the bond reports."""

from datetime import timedelta
from typing import Any

import django_filters
from django.db.models import Q, QuerySet

from console.clearing.choices import Direction
from console.clearing.models import number_in
from console.reference.models import Member
from console.screens.access import bond_members
from console.screens.lists.filtering import (
    WithWaiting,
    search_box,
)
from console.trace import models as trace
from console.trace.pairing import own_sides

# Whether an allege is answered is computed, not stored, so the search for those that wait is limited.
WAITING_BUSINESS_DAYS, MAX_WAITING = 5, 10_000


class BondFilters(WithWaiting):
    q = search_box("Number, bond or reference")
    whose = django_filters.ChoiceFilter(
        label="Whose",
        choices=[("ours", "Ours"), ("alleged", "Alleged to us")],
        empty_label="Ours and alleged",
        method="by_role",
    )
    state = django_filters.ChoiceFilter(label="Status", choices=trace.State.choices, empty_label="Any status")
    side = django_filters.ChoiceFilter("direction", label="Side", choices=Direction.choices, empty_label="Both sides")

    def members_listed(self) -> list[Member]:
        return bond_members(self.request)

    def today(self) -> Q:
        members = bond_members(self.request)
        return Q(business_date=members[0].house.business_date) if members else Q(pk__in=[])

    def waiting(self, parts: QuerySet[Any]) -> QuerySet[Any]:
        """The recent alleges for which the firm has not reported its side."""
        if not (members := bond_members(self.request)):
            return parts.none()
        house = members[0].house
        days = house.business_days_ago(WAITING_BUSINESS_DAYS), house.business_date - timedelta(days=1)
        recent = parts.filter(role=trace.Role.CONTRA, state=trace.State.STANDING, business_date__range=days)
        alleges = list(recent.order_by("-business_date", "-number")[:MAX_WAITING])
        paired = own_sides(alleges)
        return trace.Part.objects.filter(pk__in=[part.pk for part in alleges if part.number not in paired])

    def by_role(self, parts: QuerySet[Any], name: str, whose: str) -> QuerySet[Any]:
        return parts.filter(role=trace.Role.CONTRA) if whose == "alleged" else parts.exclude(role=trace.Role.CONTRA)

    def search(self, parts: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        bonds = trace.Bond.objects.filter(Q(cusip=text.upper()) | Q(symbol__istartswith=text) | Q(name__icontains=text))
        # The reporter's reference finds the trade's corrections too. It is not the contra's to find.
        named = trace.Part.objects.of(self.request.firm).exclude(role=trace.Role.CONTRA)
        own_reference = Q(first_number__in=named.filter(report__client_id__iexact=text).values("first_number"))
        number = number_in(text) or 0
        return parts.filter(Q(number=number) | Q(first_number=number) | Q(report__bond__in=bonds) | own_reference)
