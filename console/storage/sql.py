"""The hand-made SQL of a request. It all goes through Django's cursor, so tests that count queries see it.

Django takes longer to build a simple query than the database takes to run it, and a batch through the plain ORM costs
2.4 times the processor time. So what every request repeats is compiled once, here. Everything else uses the ORM.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, cached_property, lru_cache, partial
from inspect import signature
from itertools import count
from operator import attrgetter, itemgetter
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, models
from django.db.models import Model, QuerySet
from django.db.models.base import ModelState
from django.db.models.query import get_related_populators  # type: ignore[attr-defined]

M = TypeVar("M", bound=Model)
# A row as the database driver takes it: its columns in the model's order, and then its key, if it has one.
Values = list[Any]

# The drivers take these fields' values as they are.
_PLAIN = (models.CharField, models.TextField, models.IntegerField, models.BooleanField, models.ForeignKey)
# Keys are fetched from PostgreSQL this many at first, and twice as many each time after that.
_FIRST_KEYS = 4
# PostgreSQL's COPY costs an extra round trip, and far less for each row than INSERT.
_FEWEST_TO_COPY = 3


class _Slot(models.Expression):
    """A placeholder for one of a prepared query's arguments."""

    def __init__(self, place: int) -> None:
        super().__init__(models.Field())
        self.place = place

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return "%s", [self]


class Prepared(Generic[M]):
    """A query that is compiled at its first use. Its arguments are plain values: text, whole numbers, dates and keys.

    >>> member = Prepared(lambda code: Member.objects.filter(code=code))
    >>> member.first("010")
    """

    def __init__(self, query: Callable[..., QuerySet[M, Any]]) -> None:
        self._query = query

    def all(self, *values: object) -> list[M]:
        return self._compiled.models(self.rows(*values))

    def first(self, *values: object) -> M | None:
        return next(iter(self.all(*values)), None)

    def rows(self, *values: Any) -> list[tuple[Any, ...]]:
        """For a `values_list` of plain values."""
        return self._compiled.rows(values)

    def row(self, *values: object) -> tuple[Any, ...] | None:
        return next(iter(self.rows(*values)), None)

    @cached_property
    def _compiled(self) -> "_Compiled":
        return _Compiled(self._query(*map(_Slot, range(len(signature(self._query).parameters)))))


class PreparedFilter(Generic[M]):
    """As `query().filter(**fields)` for exact values of any type. It is compiled once for each set of fields."""

    def __init__(self, query: Callable[[], QuerySet[M]]) -> None:
        self._query = query
        self._compiled = cache(self._compile)

    def first(self, **fields: Any) -> M | None:
        stated = {name: value for name, value in fields.items() if value is not None}
        compiled, converters = self._compiled(tuple(stated), frozenset(fields.keys() - stated.keys()))
        values = [convert(value) for convert, value in zip(converters, stated.values(), strict=True)]
        return next(iter(compiled.models(compiled.rows(values))), None)

    def _compile(self, names: tuple[str, ...], nulls: frozenset[str]) -> tuple["_Compiled", list[Callable[[Any], Any]]]:
        query = self._query().filter(**{name: _Slot(place) for place, name in enumerate(names)}, **dict.fromkeys(nulls))
        fields = {field.name: field for field in query.model._meta.concrete_fields}
        return _Compiled(query), [attrgetter("pk") if fields[n].is_relation else _converter(fields[n]) for n in names]


class _Compiled:
    """Keeps what Django works out afresh each time that it runs a query."""

    def __init__(self, query: QuerySet[Any]) -> None:
        self._compiler = compiler = query.query.get_compiler(DEFAULT_DB_ALIAS)
        self._sql, self._parameters = compiler.as_sql()
        self._model = query.model

    def rows(self, values: Sequence[Any]) -> list[tuple[Any, ...]]:
        with connection.cursor() as cursor:
            cursor.execute(self._sql, [values[v.place] if isinstance(v, _Slot) else v for v in self._parameters])
            return list(cursor.fetchall())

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
    """A quicker `model(**fields)`, for a model whose defaults are constants."""
    row, table = model.__new__(model), table_of(model)
    row._state = state = ModelState()
    for name, key_name in table.links:
        if (linked := fields.pop(name, None)) is not None:
            state.fields_cache[name], fields[key_name] = linked, linked.pk
    if not fields.keys() <= table.defaults.keys():
        raise TypeError(f"{model.__name__} has no field {min(fields.keys() - table.defaults.keys())}.")
    vars(row).update(table.defaults, **fields)
    return row


def notify(channel: str, payloads: Collection[int]) -> None:
    """PostgreSQL delivers these to its listeners when the transaction commits."""
    _execute("SELECT pg_notify(%s, each::text) FROM unnest(%s::bigint[]) AS each", [[channel, list(payloads)]])


class Table:
    """Writes one model's rows."""

    def __init__(self, model: type[Model]) -> None:
        meta, quoted = model._meta, connection.ops.quote_name
        fields = [field for field in meta.concrete_fields if not field.primary_key]
        self.name, self._key_column = quoted(meta.db_table), meta.pk.column or ""
        self.defaults = {field.attname: field.get_default() for field in meta.concrete_fields}
        self.links = [(field.name, field.attname) for field in meta.concrete_fields if field.is_relation]
        # Rows that nothing can link to, such as postings, leave their keys to the database.
        is_linked_to = any(each.auto_created and not each.concrete for each in meta.get_fields(include_hidden=True))
        self.needs_keys = is_linked_to or meta.auto_field is None

        self._read = itemgetter(*(field.attname for field in fields), meta.pk.attname)
        self._converters = [
            (place, _converter(field)) for place, field in enumerate(fields) if not isinstance(field, _PLAIN)
        ]
        columns, key = [quoted(field.column or "") for field in fields], quoted(self._key_column)
        inserted = [*columns, key] if self.needs_keys else columns
        self._insert = f"INSERT INTO {self.name} ({', '.join(inserted)}) VALUES ({', '.join(['%s'] * len(inserted))})"
        self._copy = f"COPY {self.name} ({', '.join(inserted)}) FROM STDIN"
        changes = ", ".join(f"{column} = %s" for column in columns)
        self._update = f"UPDATE {self.name} SET {changes} WHERE {key} = %s"
        self._upsert = f"{self._insert} ON CONFLICT ({key}) DO UPDATE SET {changes}"

    def values(self, row: Model) -> Values:
        own, linked = vars(row), row._state.fields_cache
        for name, key_name in self.links:
            # The linked row may have had no key yet when it was assigned.
            if own[key_name] is None and linked.get(name) is not None:
                own[key_name] = linked[name].pk
                if own[key_name] is None:
                    raise ValueError(f"{type(row).__name__}.{name} must be saved first.")
        values = list(self._read(own))
        for place, convert in self._converters:
            if values[place] is not None:
                values[place] = convert(values[place])
        return values if values[-1] is not None else values[:-1]

    def insert(self, rows: Sequence[Values]) -> None:
        if connection.vendor == "sqlite" or len(rows) < _FEWEST_TO_COPY:
            _execute(self._insert, rows)
            return
        with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(self._copy) as copy:
            for row in rows:
                copy.write_row(row)

    def update(self, rows: Sequence[Values]) -> None:
        if _execute(self._update, rows) != len(rows):
            raise LookupError(f"A changed row of {self.name} is not stored. Was it made by work that was undone?")

    def upsert_if(self, row: Model, column: str, expected: object) -> None:
        """Inserts the row. If its key is taken, replaces that row, but only while the column has the expected value."""
        values, guarded = self.values(row), connection.ops.quote_name(column)
        _execute(f"{self._upsert} WHERE {self.name}.{guarded} = %s", [[*values, *values[:-1], expected]])

    def free_keys(self) -> Iterator[int]:
        """Rising keys for new rows, good until the transaction ends."""
        if connection.vendor == "sqlite":
            # SQLite has one writer at a time, so nobody else can take them.
            [last] = _column(f"SELECT coalesce(max({self._key_column}), 0) FROM {self.name}")
            yield from count(last + 1)
        else:
            statement = "SELECT nextval(pg_get_serial_sequence(%s, %s)) FROM generate_series(1, %s)"
            for doublings in count():
                yield from _column(statement, self.name, self._key_column, _FIRST_KEYS << doublings)


table_of = cache(Table)


def _execute(statement: str, rows: Sequence[Values]) -> int:
    """Returns how many rows it changed."""
    if not rows:
        return 0
    with connection.cursor() as cursor:
        if len(rows) == 1:
            cursor.execute(statement, rows[0])
        else:
            cursor.executemany(statement, rows)
        changed: int = cursor.rowcount
    return changed


def _column(statement: str, *values: Any) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
        return [value for (value,) in cursor.fetchall()]


def _converter(field: models.Field) -> Callable[[Any], Any]:
    convert = partial(field.get_db_prep_save, connection=connection)
    # A batch repeats its dates and prices. JSON values cannot be hashed.
    return convert if isinstance(field, models.JSONField) else lru_cache(maxsize=256, typed=True)(convert)
