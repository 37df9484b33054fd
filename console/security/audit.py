"""Writes the audit trail."""

from django.db.models import Model
from django.http import HttpRequest
from django.utils.text import capfirst

from console.reference.models import Firm, User
from console.security.models import AuditEntry, Kind


def address_of(request: HttpRequest) -> str:
    """The server has put the client's address here, if the request came through the trusted proxy."""
    return str(request.META.get("REMOTE_ADDR", ""))


def note(request: HttpRequest, kind: Kind, user: User | None, text: str) -> None:
    """A name that is no user's is not kept: it may be a password, typed in the wrong box."""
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


def _about(record: Model, what: str) -> str:
    return f"{capfirst(record._meta.verbose_name)} {record}: {what}"


def _firm_of(record: Model | None) -> Firm | None:
    owner = getattr(record, "member", record)
    return owner if isinstance(owner, Firm) else getattr(owner, "firm", None)
