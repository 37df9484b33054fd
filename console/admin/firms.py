"""Firms with their members, users, accounts and API keys."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join

from console.admin.site import site
from console.clearing.profiles import PROFILES
from console.reference.models import Account, ApiKey, Firm, Member, Trader, User
from console.security import codes, lockout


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
        trades = self.cleaned_data.get("role") == Member.Role.MEMBER and house and house.exchanges.exists()
        if trades and "exchanges" in self.cleaned_data and not self.cleaned_data["exchanges"]:
            self.add_error("exchanges", "Tick at least one, or the member can book nothing.")
        # Messages already sent name the member by these.
        if self.instance.pk and self.instance.journal.exists():
            for name in {"firm", "house", "code"} & set(self.changed_data):
                self.add_error(name, "This member has messages, so this can no longer change.")


class MemberInline(admin.StackedInline):
    model = Member
    form = MemberForm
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
    extra = 1


@admin.register(Member, site=site)
class MemberAdmin(admin.ModelAdmin):
    form = MemberForm
    list_display = ["code", "house", "firm", "role", "cleared_by"]
    list_filter = ["house", "role"]
    search_fields = ["code", "firm__name"]
    autocomplete_fields = ["acts_for"]
    readonly_fields = ["api_keys"]
    inlines = [AccountInline]

    @admin.display(description="Live API keys")
    def api_keys(self, member: Member) -> str:
        return _links(ApiKey.objects.filter(member=member.pk, revoked_at=None), member=member.pk)


@admin.register(Account, site=site)
class AccountAdmin(admin.ModelAdmin):
    list_display = ["code", "member", "name", "origin", "cti"]
    list_filter = ["member"]
    search_fields = ["code", "name"]


class _OneJob(forms.ModelForm):
    """A user works for a firm or is an operator; being both would show a firm the others' data."""

    def clean(self) -> None:
        super().clean()
        self.instance.is_staff = operator = bool(self.cleaned_data.get("is_superuser"))
        if operator == bool(self.cleaned_data.get("firm")):
            self.add_error("firm", "Choose a firm, or tick “Operator”, but not both.")


def _operator_box(*, disabled: bool = False) -> forms.BooleanField:
    return forms.BooleanField(
        label="Operator", required=False, disabled=disabled, help_text="Uses this admin, and has no firm."
    )


class NewUserForm(_OneJob, AdminUserCreationForm):
    is_superuser = _operator_box()


class UserForm(_OneJob, UserChangeForm):
    is_superuser = _operator_box()


@admin.register(User, site=site)
class UserAdmin(DjangoUserAdmin):
    form, add_form = UserForm, NewUserForm
    list_display = ["username", "firm", "job", "is_active", "codes_on", "lockout", "last_login"]
    actions = ["unlock", "reset_codes"]
    list_filter = ["firm", "role", "is_active"]
    fieldsets = [(None, {"fields": ["username", "password", "firm", "role", "is_superuser", "is_active", "email"]})]
    add_fieldsets = [(None, {"fields": ["username", "firm", "role", "is_superuser", "password1", "password2"]})]

    # An operator who could shut themselves out would need a shell to get back in.
    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        return ["is_active"] if obj == request.user else []

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return obj != request.user

    def get_form(self, request: HttpRequest, obj: User | None = None, change: bool = False, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, change=change, **kwargs)
        if obj == request.user:
            form.base_fields["is_superuser"] = _operator_box(disabled=True)
        return form

    @admin.display(description="Role", ordering="role")
    def job(self, user: User) -> str:
        return "Operator" if user.is_superuser else user.get_role_display()

    @admin.display(description="One-time codes")
    def codes_on(self, user: User) -> str:
        return "On" if user.has_codes else "Off"

    def lockout(self, user: User) -> str:
        return "Locked out" if user.username in lockout.locked_names() else ""

    @admin.action(description="Unlock the selected users")
    def unlock(self, request: HttpRequest, users: QuerySet[User]) -> None:
        for user in users:
            lockout.unlock(user)
            self.log_change(request, user, "Unlocked.")
        self.message_user(request, f"Users unlocked: {len(users)}.")

    @admin.action(description="Reset the selected users' one-time codes")
    def reset_codes(self, request: HttpRequest, users: QuerySet[User]) -> None:
        users = users.exclude(code_secret="")
        for user in users:
            codes.turn_off(user)
            self.log_change(request, user, "One-time codes reset.")
        self.message_user(request, f"Users whose codes were reset: {len(users)}.")


class ApiKeyForm(forms.ModelForm):
    revoke = forms.BooleanField(required=False, help_text="The key stops working at once, and for good.")


@admin.register(ApiKey, site=site)
class ApiKeyAdmin(admin.ModelAdmin):
    form = ApiKeyForm
    list_display = ["prefix", "member", "name", "created_at", "used_at", "revoked_at"]
    list_filter = ["member"]
    actions = ["revoke_keys"]

    def get_fields(self, request: HttpRequest, obj: ApiKey | None = None) -> Any:
        if obj is None:
            return ["member", "name"]
        return ["member", "name", "prefix", "created_at", "used_at", "revoked_at" if obj.revoked_at else "revoke"]

    def get_readonly_fields(self, request: HttpRequest, obj: ApiKey | None = None) -> list[str]:
        return ["member", "prefix", "created_at", "used_at", "revoked_at"] if obj else []

    def save_model(self, request: HttpRequest, obj: ApiKey, form: Any, change: bool) -> None:
        if not change:
            request.META["console.new_key"] = obj.issue()
            return
        if form.cleaned_data["revoke"] and not obj.revoked_at:
            obj.revoked_at = timezone.now()
        obj.save()

    def response_add(self, request: HttpRequest, obj: ApiKey, post_url_continue: str | None = None) -> HttpResponse:
        # Shown in this one answer: a redirect would have to keep the secret in a cookie or the database.
        context = {**site.each_context(request), "title": "New API key", "key": obj}
        return TemplateResponse(request, "admin/new_key.html", {**context, "secret": request.META["console.new_key"]})

    @admin.action(description="Revoke the selected keys")
    def revoke_keys(self, request: HttpRequest, keys: QuerySet[ApiKey]) -> None:
        live = keys.filter(revoked_at=None)
        for key in live:
            self.log_change(request, key, "Revoked.")
        count = live.update(revoked_at=timezone.now())
        self.message_user(request, f"Keys revoked: {count}.")


@admin.register(Trader, site=site)
class TraderAdmin(admin.ModelAdmin):
    list_display = ["badge", "guarantor", "account"]
    search_fields = ["badge"]

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        houses = [house for house, profile in PROFILES.items() if profile.disputes]
        members = Member.objects.filter(house__in=houses, role=Member.Role.MEMBER)
        return super().formfield_for_foreignkey(db_field, request, queryset=members, **kwargs)
