"""Long work in short transactions. SQLite has one writer, and every firm's clerks wait for it."""

import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from django.db import transaction
from django.db.models import Model, QuerySet

from console.refusals import Field, Refused
from console.storage import sql

ROWS_PER_TRANSACTION = 2_000

_at_work: defaultdict[int, threading.Lock] = defaultdict(threading.Lock)


@contextmanager
def one_at_a_time(firm: int) -> Iterator[None]:
    """Reading or comparing a long file takes much memory, so a firm does one at a time on each server."""
    if not _at_work[firm].acquire(timeout=5):
        raise Refused(Field.ACTION, "Your firm is reading or comparing a long file. Try again when that has ended.")
    try:
        yield
    finally:
        _at_work[firm].release()


def insert(model: type[Model], rows: Iterable[dict[str, Any]]) -> Iterator[int]:
    """After each transaction, yields how many rows it wrote."""
    table = sql.table_of(model)
    values = (table.values(sql.new(model, **row)) for row in rows)
    while part := list(islice(values, ROWS_PER_TRANSACTION)):
        with transaction.atomic():
            table.insert(part)
        yield len(part)


def delete(rows: QuerySet[Any], at_once: int = ROWS_PER_TRANSACTION) -> None:
    while keys := list(rows.values_list("pk", flat=True)[:at_once]):
        rows.filter(pk__in=keys).delete()
