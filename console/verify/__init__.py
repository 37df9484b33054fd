"""Checks that nothing stored has been lost or altered. Each check yields the faults that it finds, as sentences."""

from itertools import chain

from console.storage import database
from console.verify import bonds, books, journal, tables

CHECKS = [*tables.CHECKS, *journal.CHECKS, *books.CHECKS, *bonds.CHECKS]


def first_fault() -> str | None:
    with database.snapshot():
        return next(chain.from_iterable(check() for check in CHECKS), None)
