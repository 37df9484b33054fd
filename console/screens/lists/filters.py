"""The filters above each list."""

import re
from functools import cached_property
from typing import Any
from xml.sax.saxutils import escape

import django_filters
from django import forms
from django.db.models import Exists, F, Model, OuterRef, Q, QuerySet
from django.http import QueryDict

from console.clearing.choices import AllocationState, Direction, GroupState, State
from console.clearing.models import Allocation, Execution, Group, Side, number_in
from console.clearing.models.giveups import OPEN_ALLOCATION, UNALLOCATED_GROUP
from console.clearing.models.trades import OPEN_EXECUTION, OPEN_SIDE
from console.fixml.dialects import DIALECTS
from console.journal.models import Entry
from console.office.models import Approval, WorkNote
from console.reference.models import Member, Product
from console.reference.models.firms import ACCOUNT_LENGTH
from console.screens.access import FirmRequest
from console.screens.lists import matching
from console.screens.lists.filtering import (
    ByDay,
    Filters,
    SearchedToday,
    WithWaiting,
    search_box,
)
from console.screens.lists.matching import spellings
from console.storage.query_hints import among


class ByAccount(Filters):
    account = django_filters.CharFilter(
        label="Only this account",
        method="in_account",
        max_length=ACCOUNT_LENGTH,
        widget=forms.SearchInput({"placeholder": "Account"}),
    )

    def in_account(self, rows: QuerySet[Any], name: str, account: str) -> QuerySet[Any]:
        return rows.filter(matching.in_account(rows.model, self.members, account))


class QueueFilters(ByAccount):
    firm = django_filters.ChoiceFilter("other", label="Opposite firm", empty_label="Any firm")
    product = django_filters.ChoiceFilter(label="Product", empty_label="Any product")

    def __init__(self, request: FirmRequest, data: QueryDict | None = None) -> None:
        super().__init__(request, data)
        members = Member.objects.filter(house__in=self.houses, role=Member.Role.MEMBER).select_related("firm")
        products = Product.objects.filter(exchange__house__in=self.houses).order_by("name")
        self.filters["firm"].extra["choices"] = [(member.pk, member.name) for member in members.order_by("firm__name")]
        self.filters["product"].extra["choices"] = [(product.pk, product.name) for product in products]


class NoteFilters(QueueFilters):
    owner = django_filters.ChoiceFilter(label="Owner", empty_label="Any owner", method="owned_by")
    noted = django_filters.CharFilter(
        label="Text of the note",
        method="with_note",
        max_length=100,
        widget=forms.SearchInput({"placeholder": "Note"}),
    )

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request)
        users = request.firm.users.order_by("username").values_list("pk", "username")
        self.filters["owner"].extra["choices"] = [("me", "Mine"), ("nobody", "Nobody's"), *users]

    def owned_by(self, rows: QuerySet[Any], name: str, owner: str) -> QuerySet[Any]:
        if owner == "nobody":
            return rows.filter(~self.has_note(Q(owner__isnull=False)))
        return rows.filter(self.has_note(Q(owner=self.request.user.pk if owner == "me" else owner)))

    def with_note(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return rows.filter(self.has_note(Q(text__icontains=text)))

    def has_note(self, fitting: Q) -> Exists:
        return Exists(WorkNote.objects.filter(fitting, member=OuterRef("own"), number=OuterRef("own_number")))


class Searchable(QueueFilters, WithWaiting, SearchedToday):
    """The lists that the header's search covers."""

    model: type[Model]
    ids = "trade, group, give-up or order ID"
    q = search_box("ID, order, account, contract")

    @cached_property
    def finder(self) -> matching.Search:
        return matching.Search(self.members, self.form.cleaned_data["q"])

    def named(self, text: str) -> QuerySet[Any]:
        return self.finder.named(self.model)

    def containing(self, text: str) -> Q:
        return self.finder.containing(self.model)


class SearchFilters(Searchable):
    """Only shows and checks the inputs. Each list's own filters find the rows."""

    default_day = default_day_of_search = "current"

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request)
        del self.filters["firm"], self.filters["product"]


class TradeFilters(Searchable):
    model, is_open = Side, OPEN_SIDE
    state = django_filters.ChoiceFilter(label="Status", choices=State.choices, empty_label="Any status")
    side = django_filters.ChoiceFilter("direction", label="Side", choices=Direction.choices, empty_label="Both sides")


class GiveUpFilters(Searchable):
    model, is_open = Allocation, OPEN_ALLOCATION
    default_day = default_day_of_search = "current"
    # The view applies this filter itself, since give-ups in and out are two queries.
    way = django_filters.ChoiceFilter(
        label="In or out",
        choices=[("in", "Given to us"), ("out", "Given by us")],
        empty_label="In and out",
        method=lambda rows, *_: rows,
    )
    state = django_filters.ChoiceFilter(label="Status", choices=AllocationState.choices, empty_label="Any status")


class GroupFilters(Searchable):
    model = Group
    default_day = default_day_of_search = "current"
    state = django_filters.ChoiceFilter(label="Status", choices=GroupState.choices, empty_label="Any status")

    def __init__(self, request: FirmRequest, data: QueryDict | None = None) -> None:
        super().__init__(request, data)
        del self.filters["firm"]

    def waiting(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """The groups of earlier days that have lots to allocate, or an allocation that is not answered."""
        free = Group.objects.of(self.request.firm).filter(UNALLOCATED_GROUP)
        unanswered = Allocation.objects.given_by(self.request.firm).filter(OPEN_ALLOCATION)
        return rows.filter(among("pk", free) | among("pk", unanswered, "group")).exclude(self.today())


class ExecutionFilters(ByAccount, WithWaiting, SearchedToday):
    is_open = OPEN_EXECUTION
    ids = "execution ID"
    q = search_box("Execution ID")
    state = django_filters.ChoiceFilter(label="Status", choices=State.choices, empty_label="Any status")

    def named(self, text: str) -> QuerySet[Execution]:
        return Execution.objects.filter(member__in=self.request.members, execution_id__in=spellings(text))

    def containing(self, text: str) -> Q:
        return Q(execution_id__icontains=text)


class ApprovalFilters(ByDay):
    state = django_filters.ChoiceFilter(label="Status", choices=Approval.State.choices, empty_label="Any status")

    def narrow(self, query: QuerySet[Any]) -> QuerySet[Any]:
        return super().narrow(query.alias(own=F("member")))


class _RangeField(forms.CharField):
    def clean(self, value: str | None) -> tuple[int, int] | None:
        if not (text := super().clean(value)):
            return None
        found = re.fullmatch(r"([0-9]{1,15})(?:\s*(-|\N{EN DASH}|to)\s*([0-9]{1,15})?)?", text)
        if not found or int(found[1]) > int(found[3] or found[1]):
            raise forms.ValidationError("Write one number, or a range like 3-7.")
        return int(found[1]), int(found[3] or (10**15 if found[2] else found[1]))


class _RangeFilter(django_filters.Filter):
    field_class = _RangeField


class MessageFilters(SearchedToday):
    ids = "ID"
    q = search_box("Any text or ID in a message")
    kind = django_filters.ChoiceFilter(
        "direction",
        label="Kind",
        choices=[(Entry.Direction.OUT, "Messages to us"), (Entry.Direction.IN, "Our requests")],
        empty_label="Messages and requests",
    )
    reports = _RangeFilter(
        "report_number",
        "range",
        label="RptID range",
        widget=forms.SearchInput({"placeholder": "RptID, like 3-7", "size": 14}),
    )

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request)
        if not any(DIALECTS[house.code].numbers_reports for house in self.houses if house.code in DIALECTS):
            del self.filters["reports"]

    def members_listed(self) -> list[Member]:
        return self.request.members

    def narrow(self, query: QuerySet[Any]) -> QuerySet[Any]:
        return super().narrow(query.alias(own=F("member")))

    def named(self, text: str) -> QuerySet[Entry]:
        return Entry.objects.filter(subject=number_in(text) or 0)

    def containing(self, text: str) -> Q:
        return Q(body__icontains=escape(text)) | Q(format=Entry.Format.FIX, body__icontains=text)
