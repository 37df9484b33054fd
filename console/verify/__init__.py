"""Checks that what is stored agrees with itself and with the journal, whose hashes show that it is as it was written.

Each check is a function that yields the faults it finds, as sentences. All run on one snapshot and write nothing, so
they can run while the console is in use. They read a page of rows at a time, and add up money in Python, since its sums
need not fit the database's integers.

Books that the console made must always pass, whichever release made them. So a check leaves out what can change without
a message, and what depends on reference data that the operator may have edited since.
"""

from itertools import chain

from console.storage import database
from console.verify import bonds, books, closes, giveups, journal, postings, queues, receipts, tables, trades

# The journal comes before the checks that rely on it, and a cause before what follows from it.
_MODULES = tables, journal, books, trades, giveups, postings, closes, bonds, receipts, queues
CHECKS = [check for module in _MODULES for check in module.CHECKS]


def first_fault() -> str | None:
    with database.snapshot():
        return next(chain.from_iterable(check() for check in CHECKS), None)
