"""What the rest of the console needs to know of the database that is in use."""

import sqlite3
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, InterfaceError, InternalError, OperationalError, connection, connections
from django.db.migrations.executor import MigrationExecutor

from console.storage import choice

IS_EMBEDDED = connection.vendor == "sqlite"
# The one by which the operator says where it is.
VARIABLE = "CONSOLE_DATA_DIR" if IS_EMBEDDED else "DATABASE_URL"
# The database is away, busy, full or read-only. The last is an InternalError in PostgreSQL.
OUTAGES = (OperationalError, InterfaceError, InternalError)
RETRY_SOON = {"Retry-After": "5"}

# What `migrate` and `serve` fill by themselves. A row in any other table is somebody's data.
_FILLED_UNASKED = {"auth_permission", "django_content_type", "django_migrations", "reference_house", "storage_secret"}

_writers: defaultdict[str, threading.RLock] = defaultdict(threading.RLock)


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
def turn_to_write(house_code: str) -> Iterator[None]:
    """Threads queue here first. They would poll SQLite's one lock, and hold a connection each at PostgreSQL's."""
    writer = _writers["" if IS_EMBEDDED else house_code]
    if not writer.acquire(blocking=False):
        let_go()
        if not writer.acquire(timeout=choice.LOCK_SECONDS):
            raise OperationalError(f"Others have been writing at {house_code} for {choice.LOCK_SECONDS} seconds.")
    try:
        yield
    finally:
        writer.release()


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
