"""The limits on text that a firm types."""

from console.clearing.models import NOTE_LENGTH
from console.refusals import Field, Refused


def checked_text(text: str | None, field: Field, name: str, length: int) -> str:
    text = text or ""
    if len(text) > length or not text.isprintable():
        raise Refused(field, f"The {name} may have up to {length} printable characters.")
    return text


def checked_note(note: str | None) -> str:
    return checked_text(" ".join((note or "").split()), Field.NOTE, "reason", NOTE_LENGTH)
