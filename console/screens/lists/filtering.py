"""What the lists' filters share. They live in the address, so every view can be bookmarked."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from functools import reduce
from operator import or_
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict

from console.journal.models import Entry
from console.reference.models import Member
from console.screens.access import FirmRequest, futures_members
from console.screens.lists.rows import Rows
from console.storage.query_hints import among

DAYS_OFFERED = 10
# In business days: what a range of dates opens with.
FIRST_RANGE = 5


class _Form(forms.Form):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        # Not the usual IDs, since a panel beside the list has an account too.
        self.auto_id = "filter-%s"

    def clean(self) -> None:
        since, until = map(self.cleaned_data.get, ("since", "until"))
        if since and until and until < since:
            self.add_error("until", "This is before the first day.")


class Filters(django_filters.FilterSet):
    request: FirmRequest

    member = django_filters.ChoiceFilter("own", label="Member", empty_label="All our members")

    class Meta:
        form = _Form

    def __init__(self, request: FirmRequest, data: QueryDict | None = None) -> None:
        super().__init__(request.GET, Entry.objects.none(), request=request)
        self.data = (request.GET if data is None else data).copy()
        self.members = self.members_listed()
        self.houses = {member.house for member in self.members}
        if len(self.members) < 2:
            del self.filters["member"]
        else:
            self.filters["member"].extra["choices"] = [(member.pk, str(member)) for member in self.members]

    def members_listed(self) -> list[Member]:
        return futures_members(self.request)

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


def _end_of_range(label: str) -> django_filters.DateFilter:
    """The filter `day` applies it."""
    widget = forms.DateInput({"type": "date"})
    return django_filters.DateFilter(
        label=label, input_formats=["%Y-%m-%d"], widget=widget, method=lambda rows, *_: rows
    )


class ByDay(Filters):
    """Shows today, unless another day or a range of days is asked for."""

    day = _DayFilter(label="Business day", method="on_day")
    since, until = _end_of_range("First day"), _end_of_range("Last day")
    day_column = "business_date"
    named_days = {"today": "Today", "all": "All days"}
    default_day, default_day_of_search = "today", "all"

    def __init__(self, request: FirmRequest, data: QueryDict | None = None) -> None:
        super().__init__(request, data)
        has_range = self.data.get("since") or self.data.get("until")
        default = "range" if has_range else self.default_day_of_search if self.data.get("q") else self.default_day
        day = self.data["day"] = self.data.get("day") or default
        if day != "range":
            del self.filters["since"], self.filters["until"]
        elif self.houses and not has_range:
            self.data["since"] = str(min(house.business_days_ago(FIRST_RANGE - 1) for house in self.houses))
            self.data["until"] = str(max(house.business_date for house in self.houses))
        days = {house.business_days_ago(back) for house in self.houses for back in range(1, DAYS_OFFERED + 1)}
        earlier = sorted(days, reverse=True)[:DAYS_OFFERED]
        choices = {
            **self.named_days,
            "range": "Range of days",
            **{str(each): f"{each:%a} {each.day} {each:%b}" for each in earlier},
        }
        self.filters["day"].extra["named"] = [*self.named_days, "range"]
        self.filters["day"].extra["widget"] = forms.Select(
            choices=list({**choices, day: choices.get(day, day)}.items())
        )

    def on_day(self, rows: QuerySet[Any], name: str, day: str) -> QuerySet[Any]:
        return rows if day == "all" else rows.filter(self.days(day))

    def days(self, day: str) -> Q:
        if day == "range":
            since, until = map(self.form.cleaned_data.get, ("since", "until"))
            return Q((f"{self.day_column}__range", (since or date.min, until or date.max)))
        return self.today() if day == "today" else Q((self.day_column, day))

    def today(self) -> Q:
        todays = (Q((self.day_column, member.house.business_date), own=member.pk) for member in self.members)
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
