from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.forms import PasswordChangeForm, UsernameField
from django.http import HttpRequest

from console.reference.models import User
from console.screens.access import posted
from console.security import codes, lockout


def _require(request: HttpRequest, name: str, secret: str, is_right: Callable[[], object], error: str) -> None:
    """A wrong answer counts towards the lockout."""
    try:
        if not lockout.attempt(request, name, secret, is_right):
            raise forms.ValidationError(error)
    except lockout.Locked as locked:
        raise forms.ValidationError(str(locked)) from None


class _LockoutForm(forms.Form):
    def __init__(self, request: HttpRequest, user: User | None = None) -> None:
        super().__init__(posted(request))
        self.request, self.user = request, user


class LoginForm(_LockoutForm):
    username = UsernameField(label="User name", max_length=150, widget=forms.TextInput({"autofocus": True}))
    password = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"}))

    def clean(self) -> None:
        if not self.errors:
            name = self.cleaned_data["username"]
            _require(self.request, name, "password", self._authenticate, "That user name and password do not match.")

    def _authenticate(self) -> User | None:
        self.user = authenticate(self.request, **self.cleaned_data)
        return self.user


def _code_field() -> forms.CharField:
    box: dict[str, Any] = {"autofocus": True, "autocomplete": "one-time-code", "inputmode": "numeric"}
    return forms.CharField(max_length=12, widget=forms.TextInput(box), help_text="The six digits that your app shows.")


class CodeForm(_LockoutForm):
    code = _code_field()

    def clean_code(self) -> None:
        user, typed = self.user, self.cleaned_data["code"]
        assert user
        wrong = "That code is wrong, or has been used. Wait for the next one."
        _require(self.request, user.username, "one-time code", lambda: codes.accepts(user, typed), wrong)


class FirstCodeForm(forms.Form):
    code = _code_field()


class PasswordForm(PasswordChangeForm):
    def __init__(self, request: HttpRequest, user: User) -> None:
        super().__init__(user, posted(request))
        self.request = request

    def clean_old_password(self) -> str:
        typed: str = self.cleaned_data["old_password"]
        is_right = partial(self.user.check_password, typed)
        _require(self.request, self.user.get_username(), "password", is_right, "That is not your password.")
        return typed

    def save(self, commit: bool = True) -> Any:
        # Save only the password. Hashing is slow, and an administrator may have changed the row meanwhile.
        user = super().save(commit=False)
        user.save(update_fields=["password"])
        return user
