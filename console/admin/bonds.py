"""TRACE: its bonds, agreements, FIX sessions and settings."""

from typing import Any, cast

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from console.admin.limited import ChangeOnly, ReadOnly
from console.admin.site import site
from console.fix import store
from console.fix.models import HOUSE, FixSession
from console.reference.models import Member
from console.trace.models import Agreement, Bond, Report, Settings, TransferAuthority

_DEALERS = Member.objects.filter(house=HOUSE, role=Member.Role.MEMBER).select_related("firm")


@admin.register(Bond, site=site)
class BondAdmin(admin.ModelAdmin):
    list_display = ["symbol", "cusip", "name", "reference_price", "reportable"]
    list_filter = ["reportable"]
    search_fields = ["symbol", "cusip", "name"]


class DealersField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, obj: Member) -> str:
        return obj.name


class AgreementForm(forms.ModelForm):
    acts_for = DealersField(
        _DEALERS,
        label="Reports for",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="The firms that it may give up, lock in, or report for as their service bureau.",
    )
    transfers = forms.BooleanField(label="May report position transfers", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        dealers = cast(DealersField, self.fields["acts_for"])
        dealers.queryset = _DEALERS.exclude(pk=self.instance.pk)
        self.initial["transfers"] = TransferAuthority.objects.filter(member=self.instance.pk).exists()


@admin.register(Agreement, site=site)
class AgreementAdmin(ChangeOnly):
    form = AgreementForm
    fields = ["acts_for", "transfers"]
    list_display = ["code", "firm", "role", "reports_for", "position_transfers"]
    search_fields = ["code", "firm__name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Agreement]:
        return super().get_queryset(request).filter(house=HOUSE).prefetch_related("acts_for")

    def save_model(self, request: HttpRequest, obj: Agreement, form: Any, change: bool) -> None:
        if form.cleaned_data["transfers"]:
            TransferAuthority.objects.get_or_create(member=obj)
        else:
            TransferAuthority.objects.filter(member=obj).delete()

    def reports_for(self, member: Agreement) -> str:
        return " ".join(each.code for each in member.acts_for.all())

    @admin.display(boolean=True)
    def position_transfers(self, member: Agreement) -> bool:
        return TransferAuthority.objects.filter(member=member).exists()


@admin.register(FixSession, site=site)
class FixSessionAdmin(admin.ModelAdmin):
    list_display = ["comp_id", "user_id", "member", "copy_of", "logged_on", "connection", "next_numbers", "waiting"]
    list_select_related = ["member__house", "copy_of", "sequence"]
    search_fields = ["comp_id", "member__code"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["logged_on", "connection", "next_numbers", "waiting"] if obj else []

    @admin.display(boolean=True)
    def logged_on(self, session: FixSession) -> bool:
        return session.numbers.is_leased

    @admin.display(description="Last logon")
    def connection(self, session: FixSession) -> str:
        numbers, house = session.numbers, session.member.house
        if numbers.logged_on_at is None:
            return "Never"
        return f"{numbers.logged_on_at.astimezone(house.zone):%Y-%m-%d %H:%M} {house.zone_name} from {numbers.address}"

    def next_numbers(self, session: FixSession) -> str:
        return str(session.numbers)

    @admin.display(description="Messages waiting")
    def waiting(self, session: FixSession) -> int:
        return store.waiting(session.member.house.business_date).filter(session=session).count()


@admin.register(Settings, site=site)
class SettingsAdmin(ChangeOnly):
    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Settings:
        return Settings.current()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:trace_settings_change", Settings.current().pk)


@admin.register(Report, site=site)
class ReportAdmin(ReadOnly):
    list_display = ["number", "control_date", "member", "direction", "quantity", "bond", "price", "contra", "state"]
    list_filter = ["control_date"]
    list_select_related = ["member", "bond"]
    search_fields = ["number", "client_id", "bond__symbol", "bond__cusip"]
    readonly_fields = ["state"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Report]:
        return super().get_queryset(request).prefetch_related("parts")

    def state(self, report: Report) -> str:
        return next(part.get_state_display() for part in report.parts.all() if not part.is_alleged)
