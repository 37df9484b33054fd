"""The decorator of the administrator's views, and the audit entry of each change."""

from functools import wraps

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
            # Lock the firm, so that two administrators cannot each remove the other.
            request.firm = Firm.objects.select_for_update().get(pk=request.firm.pk)
            return view(request)

    return for_firm(guarded)


def log(request: FirmRequest, record: models.Model, what: str) -> None:
    messages.success(request, audit.note_change(request, record, what).text)
