"""Turns a reference file's row into a record. A fault names the row and the column."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models

from console.exact import ExactField
from console.reference.models import ProductType
from console.reference.tables import Row

M = TypeVar("M", bound=models.Model)
# Other spellings of a choice, besides its value and its label.
_ALIASES: dict[str, Mapping[str, str]] = {
    "origin": {"1": "customer", "c": "customer", "2": "house", "h": "house"},
    "type": {"opt": ProductType.OPTION},
}
_YES_OR_NO = {**dict.fromkeys(("yes", "y", "true", "1"), True), **dict.fromkeys(("no", "n", "false", "0"), False)}


def one(row: Row, column: str, among: models.Manager[M] | models.QuerySet[M], code: str) -> M:
    found = among.filter(code=code).first()
    if found is None:
        raise row.fault(column, f"there is no {among.model._meta.verbose_name} “{code}” that fits here.")
    return found


def existing_or_new(model: type[M], **key: object) -> M:
    return model._default_manager.filter(**key).first() or model(**key)


def saved(row: Row, record: M, columns: str = "", *, later: Collection[str] = (), blame: str = "") -> M:
    """Sets the named columns from the row, validates the record and saves it.

    A column that the file lacks keeps its value. Errors in the `later` columns are ignored, since those are set once
    all rows are in. `blame` names the column at which to report any error.
    """
    for column in columns.split():
        if column in row:
            setattr(record, column, value_of(row, record._meta.get_field(column)))
    try:
        record.full_clean()
    except ValidationError as error:
        for name, causes in error.message_dict.items():
            if name not in later:
                column = blame or name
                cause = f"“{row[column]}”: {causes[0]}" if row[column] else _unstated(record, name, causes[0])
                raise row.fault(column, cause) from None
    record.save()
    return record


def _unstated(record: models.Model, name: str, cause: str) -> str:
    return cause if getattr(record, name, None) else "it is needed."


def value_of(row: Row, field: Any) -> object:
    text = row[field.name]
    if not text:
        return field.get_default()
    if field.choices:
        spellings = {str(word).lower(): value for value, label in field.choices for word in (value, label)}
        spellings.update(_ALIASES.get(field.name, {}))
        if text.lower() not in spellings:
            allowed = ", ".join(str(value) for value, _ in field.choices)
            raise row.fault(field.name, f"“{text}” is none of {allowed}.")
        return spellings[text.lower()]
    if isinstance(field, models.BooleanField):
        if text.lower() not in _YES_OR_NO:
            raise row.fault(field.name, f"“{text}” is neither yes nor no.")
        return _YES_OR_NO[text.lower()]
    if isinstance(field, ExactField):
        return row.decimal(field.name)
    if isinstance(field, models.IntegerField):
        return row.integer(field.name)
    return row.date(field.name) if isinstance(field, models.DateField) else text
