"""Houses: their dates, clocks and holidays, and the end of their day."""

from contextlib import nullcontext
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html

from console.admin.limited import ChangeOnly
from console.admin.site import site
from console.engine.business_day import require_possible, set_business_date, why_closed
from console.engine.end_of_day import end_day, preview_end_of_day
from console.engine.unit_of_work import locked
from console.reference.models import Holiday, House
from console.refusals import Refused

SETTINGS = ["cut_off", "claim_window", "closes_by_itself"]


class HouseForm(forms.ModelForm):
    clock = forms.TimeField(
        label="Set the clock to", required=False, help_text="Local time on the business date, like 10:00. For training."
    )
    real_clock = forms.BooleanField(label="Return to the real clock", required=False)
    even_if_closed = forms.BooleanField(
        label="Even if closed", required=False, help_text="Allows a business date on a weekend or a holiday."
    )

    def clean(self) -> None:
        super().clean()
        if "business_date" not in self.changed_data or not (day := self.cleaned_data.get("business_date")):
            return
        try:
            require_possible(self.instance, day)
        except Refused as refusal:
            raise forms.ValidationError({"business_date": refusal.text}) from None
        if (cause := why_closed(self.instance, day)) and not self.cleaned_data["even_if_closed"]:
            self.add_error("business_date", f"{cause} If you do mean {day}, tick “Even if closed”.")


class EndOfDayForm(forms.Form):
    """Carries the day that the page showed, so that a second click does not end the next day too."""

    day = forms.DateField()


@admin.register(House, site=site)
class HouseAdmin(ChangeOnly):
    form = HouseForm
    list_display = ["code", "business_date", "local_time", "cut_off_", "closes_by_itself", "end_of_day"]
    fieldsets = [
        (None, {"fields": ["business_date", "even_if_closed", "local_time", "clock", "real_clock"]}),
        ("End of day", {"fields": [*SETTINGS, "end_of_day"]}),
    ]
    readonly_fields = ["local_time", "end_of_day"]

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.end_of_day_view)
        return [path("<code>/end-of-day/", view, name="end_of_day"), *super().get_urls()]

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        # Take the house's lock before the admin locks the row. Every other writer does, and the reverse could deadlock.
        saving = request.method == "POST" and self.get_object(request, object_id)
        with locked(object_id) if saving else nullcontext():
            return super().change_view(request, object_id, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: House, form: Any, change: bool) -> None:
        asked, changed = form.cleaned_data, form.changed_data
        day = obj.business_date if "business_date" in changed else None
        house = set_business_date(obj.code, day, asked["clock"], real_clock=asked["real_clock"])
        obj.save(update_fields=[name for name in SETTINGS if name in changed])
        if obj.closes_by_itself and not house.closes_by_itself and "closes_by_itself" not in changed:
            text = f"{house} no longer closes by itself, because its date or clock was set by hand."
            self.message_user(request, text, messages.WARNING)

    def end_of_day_view(self, request: HttpRequest, code: str) -> HttpResponse:
        house, form = get_object_or_404(House, code=code), EndOfDayForm(request.POST)
        try:
            if not form.is_valid():
                page = {
                    "title": f"End the business day at {house}",
                    "opts": self.opts,
                    "report": preview_end_of_day(code),
                }
                return render(request, "admin/end_of_day.html", self.admin_site.each_context(request) | page)
            day = form.cleaned_data["day"]
            if report := end_day(code, day):
                self.log_change(request, house, str(report))
                counts = (f"{label}: {len(items):,}." for label, items in report.steps.items() if items)
                self.message_user(request, " ".join([str(report), *counts]))
            else:
                self.message_user(request, f"{house} has closed {day} already. Nothing was done.", messages.WARNING)
        except Refused as refusal:
            self.message_user(request, refusal.text, messages.ERROR)
        return redirect("admin:reference_house_changelist")

    @admin.display(description="Its clock shows")
    def local_time(self, house: House) -> str:
        return f"{house.now():%Y-%m-%d %H:%M} {house.zone_name}"

    @admin.display(description="Cut-off")
    def cut_off_(self, house: House) -> str:
        return f"{house.cut_off:%H:%M} {house.zone_name}"

    @admin.display(description="By hand")
    def end_of_day(self, house: House) -> str:
        return format_html('<a href="{}">End the business day</a>', reverse("admin:end_of_day", args=[house.code]))


@admin.register(Holiday, site=site)
class HolidayAdmin(admin.ModelAdmin):
    list_display = ["date", "name", "house"]
    list_filter = ["house"]
    date_hierarchy = "date"
