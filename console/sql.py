"""Statements that are compiled once.

Django takes longer to build a simple query than the database takes to run it. Only what every request
repeats comes through here; everything else uses the ORM as usual.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property, lru_cache, partial
from inspect import signature
from itertools import chain
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.db.models import Model, QuerySet
from django.db.models.base import ModelState

M = TypeVar("M", bound=Model)
_ROWS_A_STATEMENT = 50
# The drivers take these fields' values as they are.
_PLAIN = (models.CharField, models.TextField, models.IntegerField, models.BooleanField, models.ForeignKey)


class _Slot(models.Expression):
    """Stands for the argument in one place."""

    def __init__(self, place: int) -> None:
        super().__init__(models.Field())
        self.place = place

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return "%s", [self]


class Prepared(Generic[M]):
    """A query by a function of plain values: text, whole numbers, dates and keys. It has no `select_related`."""

    def __init__(self, query: Callable[..., QuerySet[M, Any]]) -> None:
        self._query = query

    def all(self, *values: object) -> list[M]:
        model, sql, parameters = self._bound(values)
        return list(model._default_manager.raw(sql, parameters))

    def first(self, *values: object) -> M | None:
        return next(iter(self.all(*values)), None)

    def rows(self, *values: object) -> list[tuple[Any, ...]]:
        """For a `values_list` of plain values."""
        with connection.cursor() as cursor:
            cursor.execute(*self._bound(values)[1:])
            return list(cursor.fetchall())

    def row(self, *values: object) -> tuple[Any, ...] | None:
        return next(iter(self.rows(*values)), None)

    def _bound(self, values: Sequence[object]) -> tuple[type[M], str, list[Any]]:
        model, sql, parameters = self._compiled
        return model, sql, [values[each.place] if isinstance(each, _Slot) else each for each in parameters]

    @cached_property
    def _compiled(self) -> tuple[type[M], str, Sequence[Any]]:
        query = self._query(*map(_Slot, range(len(signature(self._query).parameters))))
        return query.model, *query.query.sql_with_params()


def new(model: type[M], **fields: Any) -> M:
    """As `model(**fields)`, for a model whose defaults are constants."""
    row, table = model.__new__(model), _table(model)
    row._state = state = ModelState()
    for name, key_name in table.links:
        if (linked := fields.pop(name, None)) is not None:
            state.fields_cache[name], fields[key_name] = linked, linked.pk
    vars(row).update(table.defaults, **fields)
    return row


def store(row: Model) -> None:
    """As `save`, without signals."""
    if row.pk is None:
        insert([row])
    elif row._state.adding:
        row.save()
    else:
        table = _table(type(row))
        _run(table.update, [*table.values(row), row.pk])


def insert(rows: Sequence[Model]) -> None:
    """As `bulk_create`, for a model whose key the database gives."""
    for start in range(0, len(rows), _ROWS_A_STATEMENT):
        part, table = rows[start : start + _ROWS_A_STATEMENT], _table(type(rows[0]))
        keys = _run(table.insert(len(part)), list(chain.from_iterable(map(table.values, part))))
        # Keys rise with the rows, in whatever order they are returned.
        for row, (key,) in zip(part, sorted(keys), strict=True):
            row.pk, row._state.adding, row._state.db = key, False, DEFAULT_DB_ALIAS


@contextmanager
def undone_by(fault: type[Exception]) -> Iterator[None]:
    """Inside a transaction, this fault undoes only the block. Any other must end the transaction."""
    _run("SAVEPOINT attempt")
    try:
        yield
    except fault:
        _run("ROLLBACK TO attempt")
        _run("RELEASE attempt")
        raise
    _run("RELEASE attempt")


def _run(statement: str, values: Sequence[object] = ()) -> list[Any]:
    """Straight to the driver, in the transaction that the caller has opened."""
    database = connections[DEFAULT_DB_ALIAS]
    with database.wrap_database_errors:
        cursor = database.connection.execute(statement, values)
        return cursor.fetchall() if cursor.description else []


class _Table:
    def __init__(self, model: type[Model]) -> None:
        quoted, fields = connection.ops.quote_name, [f for f in model._meta.concrete_fields if not f.primary_key]
        self._name, self._key = quoted(model._meta.db_table), quoted(model._meta.pk.column or "")
        self._columns = [quoted(field.column or "") for field in fields]
        self._names = [field.attname for field in fields]
        self._converters = [
            (place, _converter(field)) for place, field in enumerate(fields) if not isinstance(field, _PLAIN)
        ]
        self.links = [(field.name, field.attname) for field in fields if field.is_relation]
        self._mark = mark = "?" if connection.vendor == "sqlite" else "%s"
        self.defaults = {field.attname: field.get_default() for field in model._meta.concrete_fields}
        self.insert = cache(self._insert)
        changes = ", ".join(f"{column} = {mark}" for column in self._columns)
        self.update = f"UPDATE {self._name} SET {changes} WHERE {self._key} = {mark}"

    def _insert(self, count: int) -> str:
        rows = ", ".join([f"({', '.join([self._mark] * len(self._columns))})"] * count)
        return f"INSERT INTO {self._name} ({', '.join(self._columns)}) VALUES {rows} RETURNING {self._key}"

    def values(self, row: Model) -> list[Any]:
        own, linked = vars(row), row._state.fields_cache
        for name, key_name in self.links:
            # It may have been linked to a row that had no key yet.
            if own[key_name] is None and linked.get(name) is not None:
                own[key_name] = linked[name].pk
        values = list(map(own.__getitem__, self._names))
        for place, convert in self._converters:
            if values[place] is not None:
                values[place] = convert(values[place])
        return values


def _converter(field: models.Field) -> Callable[[Any], Any]:
    convert = partial(field.get_db_prep_save, connection=connection)
    return convert if isinstance(field, models.JSONField) else lru_cache(maxsize=256, typed=True)(convert)


_table = cache(_Table)
