"""Writes the audit trail."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import Model
from django.db.models.signals import pre_save
from django.http import HttpRequest
from django.utils.text import capfirst

from console.reference.models import Firm, User
from console.reference.models.changes import as_stored
from console.security.models import AuditEntry, Kind


def address_of(request: HttpRequest) -> str:
    """The server has put the client's address here, if the request came through the trusted proxy."""
    return str(request.META.get("REMOTE_ADDR", ""))


def note(request: HttpRequest, kind: Kind, user: User | None, text: str) -> None:
    """An unknown user name is not stored: it may be a password, typed in the wrong box."""
    by, firm = (user.username, user.firm) if user else ("Unknown name", None)
    AuditEntry.objects.create(kind=kind, firm=firm, by=by, address=address_of(request), text=text)


def note_change(request: HttpRequest, record: Model, what: str) -> AuditEntry:
    return AuditEntry.objects.create(
        kind=Kind.OPERATOR if request.user.is_superuser else Kind.CHANGE,
        firm=_firm_of(record),
        by=request.user.get_username(),
        address=address_of(request),
        text=_about(record, what),
    )


def note_command(command: str, what: str, record: Model | None = None) -> None:
    text = _about(record, what) if record else what
    AuditEntry.objects.create(kind=Kind.COMMAND, firm=_firm_of(record), by=command, text=text)


@contextmanager
def noting_changes(command: str) -> Iterator[None]:
    """Runs the block in a transaction, and audits each existing record that it changes, with old and new values."""
    before: dict[Model, dict[str, str]] = {}
    added: list[Model] = []

    def remember(instance: Model, **signal: Any) -> None:
        if instance.pk is None:
            added.append(instance)
        elif instance not in before and (stored := as_stored(instance)):
            before[stored] = _values(stored)

    with transaction.atomic():
        pre_save.connect(remember)
        try:
            yield
        finally:
            pre_save.disconnect(remember)
        for record in added:
            before.pop(record, None)
        for record, old in before.items():
            record.refresh_from_db()
            changes = [changed(label, old[label], new) for label, new in _values(record).items() if new != old[label]]
            if changes:
                note_command(command, " ".join(changes), record)


def changed(label: str, old: str, new: str) -> str:
    return f"“{capfirst(label)}” changed from {old} to {new}."


def _values(record: Model) -> dict[str, str]:
    values = {field.verbose_name: getattr(record, field.name) for field in record._meta.fields if field.editable}
    for field in record._meta.many_to_many:
        values[field.verbose_name] = ", ".join(map(str, getattr(record, field.name).all()))
    return {str(label): "empty" if value in (None, "") else str(value) for label, value in values.items()}


def _about(record: Model, what: str) -> str:
    return f"{capfirst(record._meta.verbose_name)} {record}: {what}"


def _firm_of(record: Model | None) -> Firm | None:
    # The member may be None, as in a claim rule for all of a firm's members. The record then has the firm itself.
    owner = getattr(record, "member", None) or record
    return owner if isinstance(owner, Firm) else getattr(owner, "firm", None)
