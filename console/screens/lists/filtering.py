"""What the lists' filters share. They live in the address, so every view can be bookmarked."""

from collections.abc import Collection
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet

from console.journal.models import Entry
from console.screens.access import FirmRequest
from console.screens.lists.rows import Rows
from console.storage.query_hints import among

DAYS_OFFERED = 10


class Filters(django_filters.FilterSet):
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
    def __init__(self, named: Collection[str], **options: Any) -> None:
        super().__init__(**options)
        self.named = named

    def validate(self, value: str) -> None:
        if value not in ("", *self.named):
            forms.DateField(input_formats=["%Y-%m-%d"]).clean(value)


class _DayFilter(django_filters.Filter):
    field_class = _DayField


class ByDay(Filters):
    """Shows today, unless another day is asked for."""

    day = _DayFilter(label="Business day", method="on_day")
    named_days = {"today": "Today", "all": "All days"}
    default_day, default_day_of_search = "today", "all"

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request)
        self.data = request.GET.copy()
        default = self.default_day_of_search if request.GET.get("q") else self.default_day
        day = self.data["day"] = request.GET.get("day") or default
        days = {house.business_days_ago(back) for house in self.houses for back in range(1, DAYS_OFFERED + 1)}
        earlier = sorted(days, reverse=True)[:DAYS_OFFERED]
        choices = {
            **self.named_days,
            **{str(each): f"{each:%a} {each.day} {each:%b}" for each in earlier},
        }
        self.filters["day"].extra["named"] = self.named_days
        self.filters["day"].extra["widget"] = forms.Select(
            choices=list({**choices, day: choices.get(day, day)}.items())
        )

    def on_day(self, rows: QuerySet[Any], name: str, day: str) -> QuerySet[Any]:
        return rows if day == "all" else rows.filter(self.days(day))

    def days(self, day: str) -> Q:
        return self.today() if day == "today" else Q(business_date=day)

    def today(self) -> Q:
        todays = (Q(own=member.pk, business_date=member.house.business_date) for member in self.request.members)
        return reduce(or_, todays, Q(pk__in=[]))


class WithWaiting(ByDay):
    """For a list of things that can wait overnight. It shows those of earlier days, or says that it leaves them out."""

    named_days = {
        "current": "Today and still waiting",
        "today": "Today",
        "waiting": "Waiting from earlier days",
        "all": "All days",
    }
    # Selects the rows that wait. It must be the condition of their partial index, or that is not used.
    is_open: Q

    def waiting(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """The rows of earlier days that still wait."""
        return rows.filter(self.is_open).exclude(self.today())

    def on_day(self, rows: QuerySet[Any], name: str, day: str) -> QuerySet[Any]:
        if day not in ("current", "waiting"):
            return super().on_day(rows, name, day)
        waiting = among("pk", self.waiting(rows))
        return rows.filter(waiting if day == "waiting" else self.days("today") | waiting)

    def left_out(self, *kinds: QuerySet[Any]) -> int:
        return sum(self.waiting(rows).count() for rows in kinds) if self.data["day"] == "today" else 0


def search_box(placeholder: str) -> django_filters.CharFilter:
    widget = forms.SearchInput(attrs={"placeholder": placeholder})
    return django_filters.CharFilter(label="Search", method="search", max_length=100, widget=widget)


def spellings(text: str) -> set[str]:
    """The text as typed, in upper case and in lower case, since an index finds only exact text."""
    return {text, text.upper(), text.lower()}


class SearchedToday(ByDay):
    """For lists too long to read through. A search reads today's rows, and finds a whole ID on any day by its index."""

    default_day_of_search = "today"
    # What the note above the rows calls the IDs, such as “execution ID”.
    ids: str

    def containing(self, text: str) -> Q:
        raise NotImplementedError

    def named(self, text: str) -> QuerySet[Any]:
        """The rows that have this ID. They may include other firms', since they only narrow the firm's own rows."""
        raise NotImplementedError

    @property
    def searched_today(self) -> str:
        return self.form.cleaned_data["q"] if self.is_valid() and self.data["day"] in ("today", "current") else ""

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return rows.filter(self.containing(text) | Q(pk__in=self.named(text).values("pk")))

    def days(self, day: str) -> Q:
        text = self.searched_today
        return super().days(day) | among("pk", self.named(text)) if text else super().days(day)
