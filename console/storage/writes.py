"""Rows that wait to be written, so that a batch takes a few statements a table and not several a row."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, transaction
from django.db.models import Model, QuerySet

from console.storage.sql import Table, Values, table_of

_MAX_WORK_BETWEEN_FLUSHES = 10_000


@dataclass
class _Rows:
    """One table's, by key. A row that is saved twice is written once."""

    new: dict[object, Values] = field(default_factory=dict)
    changed: dict[object, Values] = field(default_factory=dict)

    def put(self, key: object, values: Values, *, is_new: bool) -> None:
        (self.new if is_new or key in self.new else self.changed)[key] = values

    def absorb(self, later: "_Rows") -> None:
        self.new.update(later.new)
        for key, values in later.changed.items():
            self.put(key, values, is_new=False)


@dataclass
class _Level:
    """The transaction itself, or one attempt inside it."""

    rows: dict[Table, _Rows] = field(default_factory=dict)
    # Set once the attempt has had to write. Until then, forgetting its rows is enough to undo it.
    savepoint: str | None = None


class PendingWrites:
    """A saved row is as good as written: any query finds it, and if rows can link to it, it has a key."""

    def __init__(self) -> None:
        self._levels = [_Level()]
        self._free_keys = cache(Table.free_keys)
        self._is_unwatched = False
        # Rows saved and statements run: a measure of time that is the same on every machine.
        self.work = 0
        self._work_at_flush = 0

    def save(self, *rows: Model) -> None:
        """Takes each row's values as they are now."""
        for row in rows:
            table, key, state = table_of(type(row)), row.pk, row._state
            is_new = key is None or state.adding
            if key is None and table.needs_keys:
                key = row.pk = next(self._free_keys(table))
            elif key is None and not state.adding:
                raise ValueError(f"This {type(row).__name__} was saved without a key, so it cannot be saved again.")
            state.adding, state.db = False, DEFAULT_DB_ALIAS
            self._rows_of(table).put(object() if key is None else key, table.values(row), is_new=is_new)
        self.work += len(rows)
        # This bounds the memory of a long piece of work, such as the end of a day.
        if len(self._levels) == 1 and self.work - self._work_at_flush > _MAX_WORK_BETWEEN_FLUSHES:
            self.flush()

    def update_all(self, rows: QuerySet[Any], **values: object) -> None:
        self.flush()
        with self.unwatched():
            self.work += rows.update(**values)

    @contextmanager
    def attempt(self, *undone_by: type[Exception]) -> Iterator[None]:
        """One of these exceptions undoes what the block saved. Any other must end the transaction."""
        self._levels.append(level := _Level())
        try:
            yield
        except undone_by:
            if level.savepoint:
                transaction.savepoint_rollback(level.savepoint)
                transaction.savepoint_commit(level.savepoint)
            raise
        finally:
            self._levels.pop()
        if level.savepoint:
            transaction.savepoint_commit(level.savepoint)
        for table, rows in level.rows.items():
            self._rows_of(table).absorb(rows)

    @contextmanager
    def visible_to_queries(self) -> Iterator[None]:
        with connection.execute_wrapper(self._before_statement):
            yield

    @contextmanager
    def unwatched(self) -> Iterator[None]:
        """For statements that no waiting row can affect. Nothing is written before them."""
        self._is_unwatched = True
        try:
            yield
        finally:
            self._is_unwatched = False

    def flush(self) -> None:
        """Writes every row. The order of the tables is free, since foreign keys are checked at the commit."""
        self._work_at_flush = self.work
        for depth, level in enumerate(self._levels):
            if depth and not level.savepoint:
                with self.unwatched():
                    level.savepoint = transaction.savepoint()
            self._write(level, list(level.rows))

    def _before_statement(self, execute: Callable[..., Any], statement: str, *arguments: Any) -> Any:
        if not self._is_unwatched:
            self.work += 1
            transaction_level, *attempts = self._levels
            if attempts and statement.startswith(("INSERT", "UPDATE", "DELETE")):
                raise RuntimeError(f"A rule must hand its rows to the books, and not write: {statement[:60]}")
            if statement.startswith("INSERT"):
                self._free_keys.cache_clear()  # That row may take the key that would have come next.
            if any(table.name in statement for attempt in attempts for table in attempt.rows):
                self.flush()
            else:
                # No attempt's rows are needed, so no savepoint is either.
                self._write(transaction_level, [table for table in transaction_level.rows if table.name in statement])
        return execute(statement, *arguments)

    def _rows_of(self, table: Table) -> _Rows:
        pending = self._levels[-1].rows
        if table not in pending:
            pending[table] = _Rows()
        return pending[table]

    def _write(self, level: _Level, tables: Collection[Table]) -> None:
        for table in tables:
            rows = level.rows.pop(table)
            with self.unwatched():
                # Changes first, since one may free a unique value that a new row takes.
                if rows.changed:
                    table.update(list(rows.changed.values()))
                if rows.new:
                    table.insert(list(rows.new.values()))
