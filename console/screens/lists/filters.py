"""The filters above the lists. They live in the address, so every view can be bookmarked."""

import re
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Any
from xml.sax.saxutils import escape

import django_filters
from django import forms
from django.core.paginator import Page, Paginator
from django.db.models import F, Q, QuerySet

from console.clearing.models import Execution, Group, Side, number_in
from console.clearing.models.trades import HAS_ORDER
from console.clearing.words import AllocationState, Direction, GroupState, State
from console.exact import is_price
from console.fixml.dialects import DIALECTS
from console.journal.models import Entry
from console.office.models import Approval
from console.reference import finder
from console.reference.models import Member, Product
from console.screens.access import FirmRequest, bond_members
from console.screens.lists.rows import Rows
from console.trace import models as trace

PAGE_SIZE = 100
DAYS_OFFERED = 10


def page_of(rows: Any, request: FirmRequest, size: int = PAGE_SIZE) -> Page:
    return Paginator(rows, size).get_page(request.GET.get("page"))


class _Filters(django_filters.FilterSet):
    request: FirmRequest

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request.GET, Entry.objects.none(), request=request)
        self.houses = {member.house for member in request.members}
        if len(request.members) < 2:
            del self.filters["member"]
        else:
            self.filters["member"].extra["choices"] = [(member.pk, str(member)) for member in request.members]

    member = django_filters.ChoiceFilter("own", label="Member", empty_label="All our members")

    def narrow(self, query: QuerySet[Any]) -> QuerySet[Any]:
        # Dropping a filter that cannot be read would show rows that it was meant to hide.
        narrowed: QuerySet[Any] = query.none() if self.errors else self.filter_queryset(query)
        return narrowed

    def applied_to(self, rows: Rows) -> Rows:
        return replace(rows, query=self.narrow(rows.with_product() if self.data.get("product") else rows.query))


class _DayField(forms.CharField):
    def validate(self, value: str) -> None:
        if value not in ("", "today", "all"):
            forms.DateField(input_formats=["%Y-%m-%d"]).clean(value)


class _DayFilter(django_filters.Filter):
    field_class = _DayField


class _ByDay(_Filters):
    """Shows today, unless another day is asked for."""

    day = _DayFilter(label="Business day", method="on_day")
    day_searched = "all"

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request)
        self.data = request.GET.copy()
        day = self.data["day"] = request.GET.get("day") or (self.day_searched if request.GET.get("q") else "today")
        days = {house.business_days_ago(back) for house in self.houses for back in range(1, DAYS_OFFERED + 1)}
        earlier = sorted(days, reverse=True)[:DAYS_OFFERED]
        choices = {
            "today": "Today",
            "all": "All days",
            **{str(each): f"{each:%a} {each.day} {each:%b}" for each in earlier},
        }
        self.filters["day"].extra["widget"] = forms.Select(
            choices=list({**choices, day: choices.get(day, day)}.items())
        )

    def on_day(self, rows: QuerySet[Any], name: str, day: str) -> QuerySet[Any]:
        return rows if day == "all" else rows.filter(self.days(day))

    def days(self, day: str) -> Q:
        if day != "today":
            return Q(business_date=day)
        todays = (Q(own=member.pk, business_date=member.house.business_date) for member in self.request.members)
        return reduce(or_, todays, Q(pk__in=[]))


def _search(placeholder: str) -> django_filters.CharFilter:
    widget = forms.SearchInput(attrs={"placeholder": placeholder})
    return django_filters.CharFilter(label="Search", method="search", max_length=100, widget=widget)


def _spellings(text: str) -> set[str]:
    """An index finds only exact text."""
    return {text, text.upper(), text.lower()}


class _SearchedToday(_ByDay):
    """For lists too long to read through. A search reads today's rows, and finds a whole ID on any day by its index."""

    day_searched = "today"
    # The IDs, in the words of the note above the rows.
    ids: str

    def containing(self, text: str) -> Q:
        raise NotImplementedError

    def named(self, text: str) -> QuerySet[Any]:
        """These may be any firm's, since they only choose among the firm's own rows."""
        raise NotImplementedError

    @property
    def searched_today(self) -> str:
        return self.form.cleaned_data["q"] if self.is_valid() and self.data["day"] == "today" else ""

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return rows.filter(self.containing(text) | Q(pk__in=self.named(text).values("pk")))

    def days(self, day: str) -> Q:
        text = self.searched_today
        return super().days(day) | Q(pk__in=self.named(text).values("pk")) if text else super().days(day)


class QueueFilters(_Filters):
    firm = django_filters.ChoiceFilter("other", label="Opposite firm", empty_label="Any firm")
    product = django_filters.ChoiceFilter(label="Product", empty_label="Any product")

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request)
        members = Member.objects.filter(house__in=self.houses, role=Member.Role.MEMBER).select_related("firm")
        products = Product.objects.filter(exchange__house__in=self.houses).order_by("name")
        self.filters["firm"].extra["choices"] = [(member.pk, member.name) for member in members.order_by("firm__name")]
        self.filters["product"].extra["choices"] = [(product.pk, product.name) for product in products]


class TradeFilters(QueueFilters, _SearchedToday):
    ids = "trade, group or order ID"
    q = _search("Trade, order, account, contract")
    state = django_filters.ChoiceFilter(label="Status", choices=State.choices, empty_label="Any status")
    side = django_filters.ChoiceFilter("direction", label="Side", choices=Direction.choices, empty_label="Both sides")

    def named(self, text: str) -> QuerySet[Side]:
        number = number_in(text) or 0
        found = Q(number=number) | Q(group__in=Group.objects.filter(number=number))
        return Side.objects.filter(found | HAS_ORDER & Q(order_id__in=_spellings(text)))

    def containing(self, text: str) -> Q:
        found = Q(account__icontains=text) | Q(order_id__icontains=text) | Q(trade__execution_id=text)
        if number := number_in(text):
            found |= Q(trade__number=number)
        instruments = [each for house in self.houses for each in finder.suggest(text, house, expired_too=True)]
        if not instruments:
            return found
        first = instruments[0]
        option = {"trade__put_call": first.put_call} if first.put_call else {}
        by_contract = Q(trade__contract__in=[each.contract for each in instruments], **option)
        if strikes := {each.strike for each in instruments if each.strike is not None}:
            by_contract &= Q(trade__strike__in=list(filter(is_price, strikes)))
        return found | by_contract


class GiveUpFilters(QueueFilters, _ByDay):
    # The view picks the rows by this one, since what is given and what is taken are two queries.
    way = django_filters.ChoiceFilter(
        label="In or out",
        choices=[("in", "Given to us"), ("out", "Given by us")],
        empty_label="In and out",
        method=lambda rows, *_: rows,
    )
    state = django_filters.ChoiceFilter(label="Status", choices=AllocationState.choices, empty_label="Any status")


class GroupFilters(QueueFilters, _ByDay):
    state = django_filters.ChoiceFilter(label="Status", choices=GroupState.choices, empty_label="Any status")

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request)
        del self.filters["firm"]


class ExecutionFilters(_SearchedToday):
    ids = "execution ID"
    q = _search("Execution ID")
    state = django_filters.ChoiceFilter(label="Status", choices=State.choices, empty_label="Any status")

    def named(self, text: str) -> QuerySet[Execution]:
        return Execution.objects.filter(member__in=self.request.members, execution_id__in=_spellings(text))

    def containing(self, text: str) -> Q:
        return Q(execution_id__icontains=text)


class ApprovalFilters(_ByDay):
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


class MessageFilters(_SearchedToday):
    ids = "ID"
    q = _search("Any text or ID in a message")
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

    def narrow(self, query: QuerySet[Any]) -> QuerySet[Any]:
        return super().narrow(query.alias(own=F("member")))

    def named(self, text: str) -> QuerySet[Entry]:
        return Entry.objects.filter(subject=number_in(text) or 0)

    def containing(self, text: str) -> Q:
        return Q(body__icontains=escape(text)) | Q(format=Entry.Format.FIX, body__icontains=text)


class BondFilters(_ByDay):
    q = _search("Control number, bond, reference")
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
