from console.office.models.approvals import Approval
from console.office.models.bulk import BulkAction, BulkItem
from console.office.models.claim_rules import ClaimRule
from console.office.models.notes import WorkNote
from console.office.models.saved import SavedFilter, Scheme
from console.office.models.standing import StandingInstruction

__all__ = [
    "Approval",
    "BulkAction",
    "BulkItem",
    "ClaimRule",
    "SavedFilter",
    "Scheme",
    "StandingInstruction",
    "WorkNote",
]
