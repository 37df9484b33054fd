"""Compares a record with what is stored. Rules look only at what changes, so that old data stays editable."""

from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db import models

M = TypeVar("M", bound=models.Model)


def as_stored(record: M) -> M | None:
    return type(record)._default_manager.filter(pk=record.pk).first()


def changed(record: M, stored: M | None, *names: str) -> list[str]:
    """All of them, for a new record."""
    return [name for name in names if not stored or record.serializable_value(name) != stored.serializable_value(name)]


def staying(stored: models.Model, name: str, because: str) -> ValidationError:
    label = stored._meta.get_field(name).verbose_name  # type: ignore[union-attr]
    return ValidationError({name: f"{stored} {because}, so its {label} stays {getattr(stored, name)}."})
