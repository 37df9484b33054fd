"""Compares a row's columns with what they should hold, and words the difference."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django.db.models import Model

from console.exact import plain

# By column, what it should hold.
Due = dict[str, Any]


def differences(name: object, row: Model, due: Mapping[str, Any], because: str) -> Iterator[str]:
    """`because` leads up to the right value, as in “its last message says”."""
    for column, value in due.items():
        stored = getattr(row, column)
        # Spaces around a text are lost when a message is read.
        if stored != value and not (isinstance(stored, str) and stored.strip() == value):
            yield difference(name, column, stored, because, value)


def difference(name: object, column: str, stored: object, because: str, due: object) -> str:
    return f"{name} has {_shown(stored)} as its {column}, but {because} {_shown(due)}."


def _shown(value: object) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, dict):
        return ", ".join(f"{lots} at {price}" for price, lots in value.items()) or "nothing"
    return "nothing" if value in (None, "") else str(value)
