"""Lets requests be tried without booking them."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from console.execute import locked


@contextmanager
def rehearsal(house_code: str) -> Iterator[None]:
    with locked(house_code):
        yield
        transaction.set_rollback(True)
