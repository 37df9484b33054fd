"""Firms with their members, accounts and traders."""

from collections.abc import Callable, Collection
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html, format_html_join

from console.admin.site import site
from console.clearing.profiles import PROFILES
from console.reference.models import Account, ApiKey, Firm, Member, Trader, User

# Each is a row of the member's form, and Django takes a form of 2,000 rows at most.
MAX_ACCOUNTS_INLINE = 100


def _links(records: QuerySet[Any], **preset: int | None) -> str:
    """Links to each record, and one that adds another."""
    if None in preset.values():
        return "Save first, then add them here."
    name = f"admin:reference_{records.model._meta.model_name}"
    listed = format_html_join(
        "", '<a href="{}">{}</a><br>', ((reverse(f"{name}_change", args=[r.pk]), r) for r in records)
    )
    add = reverse(f"{name}_add", query=preset)
    return format_html('{}<a class="addlink" href="{}">Add {}</a>', listed, add, records.model._meta.verbose_name)


class MemberForm(forms.ModelForm):
    class Meta:
        widgets = {"exchanges": forms.CheckboxSelectMultiple}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["house"].initial = "CME"

    def clean(self) -> None:
        super().clean()
        house = self.cleaned_data.get("house") or (self.instance.house if self.instance.pk else None)
        for name in ("exchanges", "acts_for"):
            if house and (foreign := [each for each in self.cleaned_data.get(name, ()) if each.house != house]):
                self.add_error(name, f"{foreign[0]} does not belong to {house}.")
        needs_exchanges = self.cleaned_data.get("role") == Member.Role.MEMBER and house and house.exchanges.exists()
        if needs_exchanges and "exchanges" in self.cleaned_data and not self.cleaned_data["exchanges"]:
            self.add_error("exchanges", "Tick at least one, or the member can book nothing.")


class DistinctCodesFormSet(forms.BaseInlineFormSet):
    """Refuses two rows whose codes are the same once normalised. A model's `clean` sees only stored rows."""

    def kept_forms(self) -> list[Any]:
        filled = (form for form in self.forms if form.is_valid() and form.cleaned_data)
        return [form for form in filled if not form.cleaned_data["DELETE"]]

    def refuse_duplicates(self, key: Callable[[Any], object]) -> None:
        first: dict[object, Any] = {}
        # Only a new or renamed row is refused, so that duplicates stored by an earlier release stay editable.
        for form in sorted(self.kept_forms(), key=_is_renamed):
            duplicate = first.setdefault(key(form.instance), form)
            if duplicate is not form and _is_renamed(form):
                typed = f"“{duplicate['code'].data}” and “{form['code'].data}”"
                form.add_error("code", f"{typed} are the same {self.model._meta.verbose_name}, {duplicate.instance}.")


def _is_renamed(form: forms.ModelForm) -> bool:
    return not {"house", "code"}.isdisjoint(form.changed_data)


class MemberFormSet(DistinctCodesFormSet):
    def clean(self) -> None:
        self.refuse_duplicates(lambda member: (member.house_id, member.code))
        super().clean()
        deleted = [form.instance for form in self.initial_forms if form.cleaned_data.get("DELETE")]
        if causes := _why_not_deletable(deleted):
            raise forms.ValidationError(causes)


def _why_not_deletable(deleted: Collection[Member]) -> list[str]:
    pairs = ((member, client) for member in deleted for client in member.clears_for() if client not in deleted)
    return [f"{member} clears for {client}. Give that another clearing member first." for member, client in pairs]


class AccountFormSet(DistinctCodesFormSet):
    def clean(self) -> None:
        self.refuse_duplicates(lambda account: account.code.casefold())
        super().clean()


class MemberInline(admin.StackedInline):
    model = Member
    form = MemberForm
    formset = MemberFormSet
    fields = [("house", "code", "role"), "exchanges", "clearing_member"]
    show_change_link = True

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj else 1


@admin.register(Firm, site=site)
class FirmAdmin(admin.ModelAdmin):
    list_display = ["name", "memberships"]
    search_fields = ["name", "members__code"]
    readonly_fields = ["people"]
    inlines = [MemberInline]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Firm]:
        return super().get_queryset(request).prefetch_related("members")

    @admin.display(description="Members")
    def memberships(self, firm: Firm) -> str:
        return ", ".join(map(str, firm.members.all()))

    @admin.display(description="Users")
    def people(self, firm: Firm) -> str:
        return _links(User.objects.filter(firm=firm.pk), firm=firm.pk)


class AccountInline(admin.TabularInline):
    model = Account
    formset = AccountFormSet
    extra = 1


def _has_many_accounts(member: Member | None) -> bool:
    return member is not None and member.accounts.count() > MAX_ACCOUNTS_INLINE


@admin.register(Member, site=site)
class MemberAdmin(admin.ModelAdmin):
    form = MemberForm
    list_display = ["code", "house", "firm", "role", "cleared_by"]
    list_filter = ["house", "role"]
    search_fields = ["code", "firm__name"]
    autocomplete_fields = ["acts_for"]
    readonly_fields = ["api_keys"]

    def get_inlines(self, request: HttpRequest, obj: Member | None) -> list[Any]:
        return [] if _has_many_accounts(obj) else [AccountInline]

    def get_readonly_fields(self, request: HttpRequest, obj: Member | None = None) -> list[str]:
        return [*self.readonly_fields, "account_list"] if _has_many_accounts(obj) else list(self.readonly_fields)

    @admin.display(description="Accounts")
    def account_list(self, member: Member) -> str:
        listed = reverse("admin:reference_account_changelist", query={"member__id__exact": member.pk})
        add = reverse("admin:reference_account_add", query={"member": member.pk})
        links = '<a href="{}">All {} accounts</a><br><a class="addlink" href="{}">Add account</a>'
        return format_html(links, listed, f"{member.accounts.count():,}", add)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        *found, protected = super().get_deleted_objects(objs, request)
        return *found, [*protected, *_why_not_deletable(objs)]

    @admin.display(description="Live API keys")
    def api_keys(self, member: Member) -> str:
        return _links(ApiKey.objects.filter(member=member.pk, revoked_at=None), member=member.pk)


@admin.register(Account, site=site)
class AccountAdmin(admin.ModelAdmin):
    list_display = ["code", "member", "name", "origin", "cti", "to_give_up"]
    list_filter = ["member"]
    search_fields = ["code", "name"]


@admin.register(Trader, site=site)
class TraderAdmin(admin.ModelAdmin):
    list_display = ["badge", "guarantor", "account"]
    search_fields = ["badge"]

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        houses = [house for house, profile in PROFILES.items() if profile.disputes]
        members = Member.objects.filter(house__in=houses, role=Member.Role.MEMBER)
        return super().formfield_for_foreignkey(db_field, request, queryset=members, **kwargs)
