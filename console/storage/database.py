"""What the rest of the console needs to know of the database that is in use."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast
from weakref import WeakSet

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, InterfaceError, InternalError, OperationalError, connection, connections
from django.db.migrations.executor import MigrationExecutor

from console.storage import choice
from console.storage.fairness import FairLock

IS_EMBEDDED = connection.vendor == "sqlite"
# The one by which the operator says where it is.
VARIABLE = "CONSOLE_DATA_DIR" if IS_EMBEDDED else "DATABASE_URL"
# The database is away, busy, full or read-only. The last is an InternalError in PostgreSQL.
OUTAGES = (OperationalError, InterfaceError, InternalError)
RETRY_SOON = {"Retry-After": "5"}
# A busy gateway's pause. Other processes try SQLite's lock ten times a second, and must be able to find it free.
PAUSE_SECONDS = 0.11

# What `migrate` and `serve` fill by themselves. A row in any other table is somebody's data.
_FILLED_UNASKED = {"auth_permission", "django_content_type", "django_migrations", "reference_house", "storage_secret"}

# Of the settings that a server can have, only remote_apply is stronger than on.
_COMMIT_WAITS_FOR_DISK = """
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') <> 'remote_apply'
"""

_checked_connections: WeakSet[object] = WeakSet()
_writers: defaultdict[str, FairLock] = defaultdict(FairLock)


def name() -> str:
    """For people, and so without the password."""
    if IS_EMBEDDED:
        return str(settings.DATA_DIR)
    return f"PostgreSQL's “{connection.settings_dict['NAME']}” at {connection.settings_dict['HOST'] or 'localhost'}"


def cause_of(fault: Exception) -> str:
    return " ".join(str(fault).split())


def is_migrated(alias: str = DEFAULT_DB_ALIAS) -> bool:
    executor = MigrationExecutor(connections[alias])
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def own_tables() -> set[str]:
    return {"django_migrations", *connection.introspection.django_table_names(only_existing=True)}


def filled_tables() -> set[str]:
    """Those that hold data, and any that are not the console's."""
    own = own_tables()
    tables = set(connection.introspection.table_names()) - _FILLED_UNASKED
    return {table for table in tables if table not in own or _has_rows(table)}


@contextmanager
def turn_to_write(house_code: str = "") -> Iterator[None]:
    """Threads queue here first. They would poll SQLite's one lock, and hold a connection each at PostgreSQL's."""
    writer = _writers["" if IS_EMBEDDED else house_code]
    if not writer.acquire(0):
        let_go()
        if not writer.acquire(choice.LOCK_SECONDS):
            where = f" at {house_code}" if house_code else ""
            raise OperationalError(f"Others have been writing{where} for {choice.LOCK_SECONDS} seconds.")
    try:
        yield
    finally:
        writer.release()


@contextmanager
def without_waiting() -> Iterator[None]:
    """For a write that can be left out. It raises OperationalError at once if another has SQLite's one lock."""
    if not IS_EMBEDDED:
        yield
        return
    if not _writers[""].acquire(0):
        raise OperationalError("Another thread is writing.")
    try:
        connection.ensure_connection()
        connection.connection.execute("PRAGMA busy_timeout=0")
        yield
    finally:
        _writers[""].release()
        if connection.connection:
            connection.connection.execute(f"PRAGMA busy_timeout={int(choice.LOCK_SECONDS * 1000)}")


def on_connect(connection: Any, **_: object) -> None:
    if connection.vendor == "sqlite":
        if _queue_for_writes not in connection.execute_wrappers:
            # First, because Django removes a temporary wrapper from the end.
            connection.execute_wrappers.insert(0, _queue_for_writes)
    elif connection.connection not in _checked_connections:
        connection.connection.execute(_COMMIT_WAITS_FOR_DISK)
        _checked_connections.add(connection.connection)


def _queue_for_writes(execute: Callable[..., Any], statement: str, *arguments: Any) -> Any:
    """A login or a setting takes no house's lock. Polling for SQLite's, it would never get in between two turns."""
    if statement.startswith(("BEGIN IMMEDIATE", "INSERT", "UPDATE", "DELETE")) and not connection.in_atomic_block:
        with turn_to_write():
            return execute(statement, *arguments)
    return execute(statement, *arguments)


def let_go() -> None:
    """Before a thread waits, so that its connection serves others. Its next query takes one from the pool again."""
    if not (IS_EMBEDDED or connection.in_atomic_block):
        connection.close()


def reconnect() -> None:
    """After an outage the connections may be dead, or still read-only."""
    if connection.in_atomic_block:
        return
    connection.close()
    if not IS_EMBEDDED:
        cast(Any, connection).pool.drain()


@contextmanager
def snapshot() -> Iterator[None]:
    """Reads everything as it was at one moment, and holds up no writer."""
    if connection.in_atomic_block:
        yield
        return
    # Not by `atomic`, which takes SQLite's write lock.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED" if IS_EMBEDDED else "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _has_rows(table: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
        return cursor.fetchone() is not None


def forget_pages(**_: object) -> None:
    """After a request. Each thread's SQLite connection would keep 2 MB, which the next write makes stale anyway."""
    if IS_EMBEDDED and connection.connection:
        with suppress(sqlite3.Error):
            connection.connection.execute("PRAGMA shrink_memory")
