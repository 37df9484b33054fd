"""Every change is made under the firm's lock, and noted in the audit trail."""

from functools import wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import models, transaction
from django.http import HttpResponseBase

from console.reference.models import Firm
from console.screens.access import FirmRequest, View, for_firm
from console.security import audit


def for_administrator(view: View) -> View:
    @wraps(view)
    def guarded(request: FirmRequest) -> HttpResponseBase:
        if not request.user.administers:
            raise PermissionDenied("Only a firm administrator can open this.")
        if request.method != "POST":
            return view(request)
        with transaction.atomic():
            # So that two administrators cannot each remove the other.
            Firm.objects.select_for_update().get(pk=request.firm.pk)
            return view(request)

    return for_firm(guarded)


def log(request: FirmRequest, record: models.Model, what: str) -> None:
    messages.success(request, audit.note_change(request, record, what).text)


def differences(form: forms.ModelForm) -> str:
    return " ".join(_difference(form[name]) for name in form.changed_data)


def _difference(field: forms.BoundField) -> str:
    if isinstance(field.field.widget, forms.PasswordInput):
        return "New password set."
    before, after = (_words(field.field, value) for value in (field.initial, field.form.cleaned_data[field.name]))
    return f"“{field.label}” changed from {before} to {after}."


def _words(field: forms.Field, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "empty" if value in (None, "") else str(dict(getattr(field, "choices", ())).get(value, value))
