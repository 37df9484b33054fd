"""Copies every table of the embedded database into PostgreSQL, a few rows at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import Model

from console.storage import choice

EMBEDDED = "embedded"
# Within one COPY, the driver holds whatever the server has not yet taken.
_ROWS_A_COPY = 1_000


@contextmanager
def embedded_alone() -> Iterator[None]:
    """Opens it as a second database. That fails while another process has it open, and none can open it meanwhile."""
    alone = {"init_command": "PRAGMA locking_mode=EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT", "timeout": 1}
    named: dict[str, Any] = {DEFAULT_DB_ALIAS: {**choice.embedded(settings.DATA_DIR), "OPTIONS": alone}}
    connections.settings[EMBEDDED] = connections.configure_settings(named)[DEFAULT_DB_ALIAS]
    try:
        yield
    finally:
        connections[EMBEDDED].close()


def tables() -> list[type[Model]]:
    return [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]


def copy_all() -> None:
    """In the caller's transaction, in place of the few rows that `migrate` has made."""
    with connection.cursor() as cursor:
        for statement in connection.ops.sql_flush(no_style(), [model._meta.db_table for model in tables()]):
            cursor.execute(statement)
        for model in tables():
            _copy(model, cursor)
        for statement in connection.ops.sequence_reset_sql(no_style(), tables()):
            cursor.execute(statement)
        # Without statistics, the first queries would be planned for empty tables.
        cursor.execute("ANALYZE " + ", ".join(connection.ops.quote_name(model._meta.db_table) for model in tables()))


def row_counts(alias: str) -> dict[str, int]:
    return {model._meta.db_table: model._base_manager.using(alias).count() for model in tables()}


def _copy(model: type[Model], cursor: Any) -> None:
    target = connections[DEFAULT_DB_ALIAS]
    fields, quoted = model._meta.local_concrete_fields, target.ops.quote_name
    stored = model._base_manager.using(EMBEDDED).order_by("pk").values_list(*(field.attname for field in fields))
    columns = ", ".join(quoted(field.column or "") for field in fields)
    statement, rows = f"COPY {quoted(model._meta.db_table)} ({columns}) FROM STDIN", stored.iterator(_ROWS_A_COPY)
    while part := list(islice(rows, _ROWS_A_COPY)):
        with target.wrap_database_errors, cursor.copy(statement) as copy:
            for row in part:
                copy.write_row([each.get_db_prep_save(value, target) for each, value in zip(fields, row, strict=True)])
