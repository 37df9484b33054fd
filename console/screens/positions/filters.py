"""Which day's positions are shown, and which of them."""

from datetime import date
from typing import Any

from django import forms

from console.clearing import positions
from console.clearing.models import ClosedDay
from console.clearing.positions import Position
from console.reference.models import Member, Product
from console.screens.access import FirmRequest, clearing_members
from console.screens.lists.filtering import DAYS_OFFERED
from console.screens.members import MemberFilter
from console.screens.positions.rows import Row

CLOSED_DAYS_OFFERED = 60


class PositionFilters(MemberFilter):
    q = forms.CharField(
        label="Search", required=False, max_length=100, widget=forms.SearchInput({"placeholder": "Account or contract"})
    )
    day = forms.DateField(label="Business day", required=False, input_formats=["%Y-%m-%d"], widget=forms.Select)
    product = forms.ModelChoiceField(Product.objects.none(), label="Product", required=False)
    show = forms.ChoiceField(
        label="Show",
        required=False,
        choices=[("", "All positions"), ("moved", "Those that moved"), ("open", "Those left open")],
    )
    field_order = ["q", "day"]

    def __init__(self, request: FirmRequest) -> None:
        data = request.GET.copy()
        # “today” and “all” are days in the other lists' addresses. Here both mean today.
        data["day"] = "" if data.get("day") in ("today", "all") else data.get("day", "")
        super().__init__(data, clearing_members(request))
        houses = {member.house for member in self.members}
        fields: dict[str, Any] = self.fields
        fields["product"].queryset = Product.objects.filter(exchange__house__in=houses).order_by("name")
        fields["product"].empty_label, fields["product"].label_from_instance = "Any product", lambda each: each.name

        closed = ClosedDay.objects.filter(house__in=houses).order_by("-date").values_list("date", flat=True)
        recent = (house.business_days_ago(back + 1) for house in houses for back in range(DAYS_OFFERED))
        days = {*closed.distinct()[:CLOSED_DAYS_OFFERED], *recent, *filter(None, [self.day_asked])}
        earlier = ((str(day), f"{day:%a} {day.day} {day:%b %Y}") for day in sorted(days, reverse=True))
        fields["day"].widget.choices = [("", "Today"), *earlier]

    @property
    def day_asked(self) -> date | None:
        return self.cleaned_data["day"] if self.is_valid() else None

    def days(self) -> list[tuple[Member, date]]:
        """Each member asked for, with its day: the houses' todays may differ."""
        days = ((member, self.day_asked or member.house.business_date) for member in self.members_asked())
        return [(member, day) for member, day in days if day <= member.house.business_date]

    def rows(self) -> list[Row]:
        every = (position for member, day in self.days() for position in positions.of_member(member, day))
        return [Row(position) for position in every if self._fits(position)]

    def _fits(self, position: Position) -> bool:
        asked, instrument = self.cleaned_data, position.instrument
        text = f"{position.account} {instrument} {instrument.description}".casefold() if asked["q"] else ""
        return (
            asked["product"] in (None, instrument.product)
            and {"moved": position.has_moved, "open": position.net != 0}.get(asked["show"], True)
            and all(word in text for word in asked["q"].casefold().split())
        )
