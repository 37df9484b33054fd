"""What a firm can ask for, in the clerk's words. None means “left out”."""

from django.utils.text import camel_case_to_spaces

from console.clearing.commands.giveups import (
    AcceptReversal,
    Allocate,
    AskReversal,
    CancelAllocations,
    CancelGroup,
    ChangeAllocations,
    ClaimAllocations,
    CompleteGroup,
    GroupTerms,
    Instruction,
    Mark,
    OnAllocations,
    OnGroup,
    RefuseAllocations,
    RefuseReversal,
    ReopenGroup,
    SubAllocate,
    WithdrawReversal,
)
from console.clearing.commands.platforms import (
    CancelExecution,
    CorrectExecution,
    FromPlatform,
    Leg,
    Person,
    ReportExecution,
    SideReport,
    SpreadName,
)
from console.clearing.commands.trades import (
    Assign,
    Booking,
    Cancel,
    Claim,
    EnterFungible,
    OnSide,
    PassThrough,
    Reject,
    Share,
    Submit,
    Terms,
    Update,
    sized,
)

Command = Submit | EnterFungible | OnSide | FromPlatform | Instruction


def name_of(kind: type) -> str:
    """Such as “Cancel group”."""
    return camel_case_to_spaces(kind.__name__).capitalize()


__all__ = [
    "AcceptReversal",
    "Allocate",
    "AskReversal",
    "Assign",
    "Booking",
    "Cancel",
    "CancelAllocations",
    "CancelExecution",
    "CancelGroup",
    "ChangeAllocations",
    "Claim",
    "ClaimAllocations",
    "Command",
    "CompleteGroup",
    "CorrectExecution",
    "EnterFungible",
    "FromPlatform",
    "GroupTerms",
    "Instruction",
    "Leg",
    "Mark",
    "OnAllocations",
    "OnGroup",
    "OnSide",
    "PassThrough",
    "Person",
    "RefuseAllocations",
    "RefuseReversal",
    "Reject",
    "ReopenGroup",
    "ReportExecution",
    "Share",
    "SideReport",
    "SpreadName",
    "SubAllocate",
    "Submit",
    "Terms",
    "Update",
    "WithdrawReversal",
    "name_of",
    "sized",
]
