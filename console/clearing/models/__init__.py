"""The books.

A side, a group, an execution and an allocation side each belong to one member and have only what that member's messages
have reported, so a screen may show all of it. Postings are never changed; a position is their sum, and in every
instrument all postings add up to zero.
"""

from console.clearing.models.common import ID_LENGTH, NOTE_LENGTH, Amounts, Booked, Counter, long_id, number_in
from console.clearing.models.giveups import AccountLots, Allocation, AllocationSide, Group
from console.clearing.models.postings import ClosedDay, ClosingPosition, Movement, Posting
from console.clearing.models.trades import Execution, ReportedSide, Side, Trade

# What an ID can name.
Subject = Side | Execution | Group | AllocationSide

__all__ = [
    "ID_LENGTH",
    "NOTE_LENGTH",
    "AccountLots",
    "Allocation",
    "AllocationSide",
    "Amounts",
    "Booked",
    "ClosedDay",
    "ClosingPosition",
    "Counter",
    "Execution",
    "Group",
    "Movement",
    "Posting",
    "ReportedSide",
    "Side",
    "Subject",
    "Trade",
    "long_id",
    "number_in",
]
