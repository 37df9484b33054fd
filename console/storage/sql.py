"""Statements that are compiled once.

Django takes longer to build a simple query than the database takes to run it. Only what every request
repeats comes through here; everything else uses the ORM as usual.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property, lru_cache, partial
from inspect import signature
from itertools import chain
from operator import itemgetter
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.db.models import Model, QuerySet
from django.db.models.base import ModelState
from django.db.models.query import get_related_populators  # type: ignore[attr-defined]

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
    """A query by a function of plain values: text, whole numbers, dates and keys."""

    def __init__(self, query: Callable[..., QuerySet[M, Any]]) -> None:
        self._query = query

    def all(self, *values: object) -> list[M]:
        return self._compiled.models(self.rows(*values))

    def first(self, *values: object) -> M | None:
        return next(iter(self.all(*values)), None)

    def rows(self, *values: Any) -> list[tuple[Any, ...]]:
        """For a `values_list` of plain values."""
        compiled = self._compiled
        with connection.cursor() as cursor:
            cursor.execute(compiled.sql, [values[v.place] if isinstance(v, _Slot) else v for v in compiled.parameters])
            return list(cursor.fetchall())

    def row(self, *values: object) -> tuple[Any, ...] | None:
        return next(iter(self.rows(*values)), None)

    @cached_property
    def _compiled(self) -> "_Compiled":
        return _Compiled(self._query(*map(_Slot, range(len(signature(self._query).parameters)))))


class _Compiled:
    """Keeps what Django works out afresh each time that it runs a query."""

    def __init__(self, query: QuerySet[Any]) -> None:
        self._compiler = compiler = query.query.get_compiler(DEFAULT_DB_ALIAS)
        self.sql, self.parameters = compiler.as_sql()
        self._model = query.model

    def models(self, rows: list[Any]) -> list[Any]:
        converters, names, links = self._reading
        found = []
        for row in self._compiler.apply_converters(rows, converters):
            found.append(own := self._model.from_db(DEFAULT_DB_ALIAS, names, row[: len(names)]))
            for link in links:
                link.populate(row, own)
        return found

    @cached_property
    def _reading(self) -> tuple[Any, list[str], list[Any]]:
        compiler: Any = self._compiler
        converters = compiler.get_converters([column for column, *_ in compiler.select])
        links = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)
        return converters, [field.attname for field in self._model._meta.concrete_fields], links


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
        done = _run(table.insert(len(part)), list(chain.from_iterable(map(table.values, part))))
        for row, key in zip(part, table.keys(done, len(part)), strict=True):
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


def _run(statement: str, values: Sequence[object] = ()) -> Any:
    """Straight to the driver, in the transaction that the caller has opened."""
    database = connections[DEFAULT_DB_ALIAS]
    with database.wrap_database_errors:
        return database.connection.execute(statement, values)


class _Table:
    def __init__(self, model: type[Model]) -> None:
        quoted, fields = connection.ops.quote_name, [f for f in model._meta.concrete_fields if not f.primary_key]
        self._name, self._key = quoted(model._meta.db_table), quoted(model._meta.pk.column or "")
        self._columns = [quoted(field.column or "") for field in fields]
        # With one name it would give no tuple, so it always gets another.
        self._read = itemgetter(*(field.attname for field in fields), "_state")
        self._converters = [
            (place, _converter(field)) for place, field in enumerate(fields) if not isinstance(field, _PLAIN)
        ]
        self.links = [(field.name, field.attname) for field in fields if field.is_relation]
        # SQLite takes a third longer with RETURNING, and its one writer gets keys without gaps.
        self._returns = connection.vendor != "sqlite"
        self._mark = mark = "%s" if self._returns else "?"
        self.defaults = {field.attname: field.get_default() for field in model._meta.concrete_fields}
        self.insert = cache(self._insert)
        changes = ", ".join(f"{column} = {mark}" for column in self._columns)
        self.update = f"UPDATE {self._name} SET {changes} WHERE {self._key} = {mark}"

    def _insert(self, count: int) -> str:
        rows = ", ".join([f"({', '.join([self._mark] * len(self._columns))})"] * count)
        ending = f" RETURNING {self._key}" if self._returns else ""
        return f"INSERT INTO {self._name} ({', '.join(self._columns)}) VALUES {rows}{ending}"

    def keys(self, done: Any, count: int) -> Iterable[int]:
        """They rise with the rows, in whatever order they are returned."""
        if self._returns:
            return sorted(key for (key,) in done)
        return range(done.lastrowid - count + 1, done.lastrowid + 1)

    def values(self, row: Model) -> list[Any]:
        own, linked = vars(row), row._state.fields_cache
        for name, key_name in self.links:
            # It may have been linked to a row that had no key yet.
            if own[key_name] is None and linked.get(name) is not None:
                own[key_name] = linked[name].pk
        values = list(self._read(own)[:-1])
        for place, convert in self._converters:
            if values[place] is not None:
                values[place] = convert(values[place])
        return values


def _converter(field: models.Field) -> Callable[[Any], Any]:
    convert = partial(field.get_db_prep_save, connection=connection)
    return convert if isinstance(field, models.JSONField) else lru_cache(maxsize=256, typed=True)(convert)


_table = cache(_Table)
