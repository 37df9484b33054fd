"""The firms' users, and the operators."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from console.admin.site import site
from console.reference.models import User
from console.security import codes, lockout, sessions

_NEVER_DELETED = "Users are never deleted, since the history names them. Untick “Active” to stop one."


class _FirmOrOperatorForm(forms.ModelForm):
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


class NewUserForm(_FirmOrOperatorForm, AdminUserCreationForm):
    is_superuser = _operator_box()


class UserForm(_FirmOrOperatorForm, UserChangeForm):
    is_superuser = _operator_box()

    class Meta:
        help_texts = {"is_active": _NEVER_DELETED}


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
        return False

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        self.message_user(request, _NEVER_DELETED, messages.ERROR)
        return redirect("admin:reference_user_change", object_id)

    def get_form(self, request: HttpRequest, obj: User | None = None, change: bool = False, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, change=change, **kwargs)
        if obj == request.user:
            form.base_fields["is_superuser"] = _operator_box(disabled=True)
        return form

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        sessions.end_if_inactive(obj)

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
