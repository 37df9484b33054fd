"""A firm's own reference for a trade. Each request needs an ID of its own, so the screens make one up where needed."""

import hashlib
import re
import secrets

from console.trace.models import Part


def made_up_id(token: str, *content: object) -> str:
    """Derived from the form's token, so that both clicks of a double click get the same ID and count once."""
    return f"UI{hashlib.sha256(repr((token or secrets.token_hex(), content)).encode()).hexdigest()[:12].upper()}"


def is_made_up(client_id: str) -> bool:
    return bool(re.fullmatch("UI[0-9A-F]{12}", client_id))


def reference_of(part: Part) -> str:
    """The latest reference that the firm itself gave the trade, as of this report, or else its first report's ID."""
    if part.is_alleged:
        return ""
    if part.number == part.first_number or not is_made_up(part.report.client_id):
        return part.report.client_id
    chain = Part.objects.filter(member=part.member_id, first_number=part.first_number).order_by("number")
    ids = [client_id for number, client_id in chain.values_list("number", "report__client_id") if number <= part.number]
    return next((each for each in reversed(ids) if not is_made_up(each)), ids[0])
