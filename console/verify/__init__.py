"""Checks that nothing stored has been lost or altered.

Each check is a function that yields the faults it finds, as sentences. All run on one snapshot and write nothing, so
they can run while the console is in use.
"""

from itertools import chain

from console.storage import database
from console.verify import bonds, books, journal, tables

CHECKS = [*tables.CHECKS, *journal.CHECKS, *books.CHECKS, *bonds.CHECKS]


def first_fault() -> str | None:
    with database.snapshot():
        return next(chain.from_iterable(check() for check in CHECKS), None)
