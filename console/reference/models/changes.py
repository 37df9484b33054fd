"""Compares a record with its stored row. Validation checks only the fields that change, so old data stays editable."""

from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db import models

M = TypeVar("M", bound=models.Model)


def as_stored(record: M) -> M | None:
    return type(record)._default_manager.filter(pk=record.pk).first()


def changed(record: M, stored: M | None, *names: str) -> list[str]:
    """Which of the named fields differ from the stored row. For a new record, all of them do."""
    return [name for name in names if not stored or record.serializable_value(name) != stored.serializable_value(name)]


def cannot_change(stored: models.Model, name: str, because: str) -> ValidationError:
    label = stored._meta.get_field(name).verbose_name  # type: ignore[union-attr]
    return ValidationError({name: f"{stored} {because}, so its {label} stays {getattr(stored, name)}."})
