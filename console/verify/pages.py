"""Reads a table a page at a time, so that memory stays flat and one query serves many rows."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.db.models import QuerySet

PAGE = 500


def pages(rows: QuerySet[Any]) -> Iterator[list[Any]]:
    unread = rows.iterator(PAGE)
    while page := list(islice(unread, PAGE)):
        yield page
