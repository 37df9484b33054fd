"""What a step can do."""

from dataclasses import dataclass
from enum import StrEnum

from console.clearing import commands


class Item(StrEnum):
    TRADE = "trade"
    GROUP = "group"
    ALLOCATION = "allocation"


@dataclass(frozen=True)
class Verb:
    # None where no request is sent.
    command: type | None
    # Follows the role in a step's title, and then “Send a message to”.
    sentence: str
    imperative: str
    # What an earlier step must have made.
    about: Item | None = None
    needs: tuple[str, ...] = ()
    takes: tuple[str, ...] = ()


def _verb(command: type | None, sentence: str, about: Item | None = None, needs: str = "", takes: str = "") -> Verb:
    first, _, rest = sentence.partition(" ")
    imperative = f"{first.removesuffix('s')} {rest}"
    return Verb(command, sentence, imperative, about, tuple(needs.split()), tuple(takes.split()))


_TRADE, _GROUP, _ALLOCATION = Item

VERBS = {
    "read": _verb(None, "reads its messages"),
    "submit": _verb(
        commands.Submit, "submits a transfer", None, "to side lots", "ticks account their_account auto_accept offsets"
    ),
    "update": _verb(commands.Update, "updates the trade", _TRADE, takes="to lots ticks account"),
    "cancel": _verb(commands.Cancel, "cancels the transfer", _TRADE),
    "claim": _verb(commands.Claim, "claims the transfer", _TRADE, takes="account"),
    "accept": _verb(commands.Claim, "accepts the trade", _TRADE, takes="account"),
    "reject": _verb(commands.Reject, "rejects the transfer", _TRADE),
    "challenge": _verb(commands.Reject, "challenges the trade", _TRADE),
    "enter-fungible": _verb(commands.EnterFungible, "makes a fungible entry", None, "side lots", "ticks"),
    "report": _verb(commands.ReportExecution, "reports a trade", None, "buyer lots", "seller type ticks"),
    "break": _verb(commands.CancelExecution, "cancels the trade", _TRADE),
    "mark": _verb(commands.Mark, "marks the trade for give-up", _TRADE, takes="shares"),
    "average": _verb(commands.Mark, "marks the trade into an average", _TRADE),
    "complete-group": _verb(commands.CompleteGroup, "completes the group", _GROUP),
    "reopen-group": _verb(commands.ReopenGroup, "reopens the group", _GROUP),
    "cancel-group": _verb(commands.CancelGroup, "cancels the group", _GROUP),
    "allocate": _verb(commands.Allocate, "allocates from the group", _GROUP, "shares"),
    "cancel-allocation": _verb(commands.CancelAllocations, "cancels the allocation", _ALLOCATION),
    "claim-allocation": _verb(commands.ClaimAllocations, "claims the allocation", _ALLOCATION, takes="account"),
    "refuse-allocation": _verb(commands.RefuseAllocations, "refuses the allocation", _ALLOCATION),
    "sub-allocate": _verb(commands.SubAllocate, "sub-allocates what it claimed", _ALLOCATION, "shares"),
    "ask-reversal": _verb(commands.AskReversal, "asks to reverse the allocation", _ALLOCATION),
    "accept-reversal": _verb(commands.AcceptReversal, "accepts the reversal", _ALLOCATION),
    "refuse-reversal": _verb(commands.RefuseReversal, "refuses the reversal", _ALLOCATION),
}
