from django.db import models

from console.clearing import commands
from console.clearing.choices import AllocationState, Role
from console.fixml.codes import Codes


class AllocTransTyp(models.TextChoices):
    """Unlike a trade report's, where 1 cancels and 2 updates."""

    NEW = "0"
    CHANGE = "1"
    CANCEL = "2"


class AllocTyp(models.TextChoices):
    INCOMPLETE_GROUP = "12"
    COMPLETE_GROUP = "13"
    REOPEN_GROUP = "15"
    CANCEL_GROUP = "16"
    GIVE_UP = "17", "Give-up"
    CLAIM = "18"
    REFUSE = "19"
    REVERSE = "20"
    ACCEPT_REVERSAL = "21"
    REFUSE_REVERSAL = "22"
    SUB_ALLOCATE = "23", "Sub-allocate"


class AllocRptTyp(models.TextChoices):
    GIVE_UP = "15", "Give-up"
    TAKE_UP = "16", "Take-up"
    REVERSAL = "17", "Reversal that you asked for"
    ALLEGED_REVERSAL = "18", "Reversal asked of you"


class Stat(models.TextChoices):
    REFUSED_BY_HOUSE = "5", "Refused by the house"
    PENDING = "6"
    REVERSED = "7"
    CLAIMED = "9"
    REFUSED = "10"
    CANCELLED = "12"
    REVERSING = "14", "Reversal pending"


class RvrslStat(models.TextChoices):
    COMPLETED = "0"
    REFUSED = "1"
    WITHDRAWN = "2"


class PostTrdTyp(models.TextChoices):
    GIVE_UP = "0", "Give-up"
    AVERAGE_PRICE = "1"
    CROSS_EXCHANGE = "2", "Cross-exchange give-up"


STATE = Codes({Stat[state.name].value: state for state in AllocationState})
ROLE = Codes({"0": Role.EXECUTING, "1": Role.CLAIMING})

INSTRUCTIONS: dict[type, tuple[AllocTransTyp, AllocTyp]] = {
    commands.Allocate: (AllocTransTyp.NEW, AllocTyp.GIVE_UP),
    commands.ChangeAllocations: (AllocTransTyp.CHANGE, AllocTyp.GIVE_UP),
    commands.CancelAllocations: (AllocTransTyp.CANCEL, AllocTyp.GIVE_UP),
    commands.CompleteGroup: (AllocTransTyp.CHANGE, AllocTyp.COMPLETE_GROUP),
    commands.ReopenGroup: (AllocTransTyp.CHANGE, AllocTyp.REOPEN_GROUP),
    commands.CancelGroup: (AllocTransTyp.CANCEL, AllocTyp.CANCEL_GROUP),
    commands.ClaimAllocations: (AllocTransTyp.NEW, AllocTyp.CLAIM),
    commands.RebookAllocations: (AllocTransTyp.CHANGE, AllocTyp.CLAIM),
    commands.RefuseAllocations: (AllocTransTyp.NEW, AllocTyp.REFUSE),
    commands.SubAllocate: (AllocTransTyp.NEW, AllocTyp.SUB_ALLOCATE),
    commands.AskReversal: (AllocTransTyp.NEW, AllocTyp.REVERSE),
    commands.WithdrawReversal: (AllocTransTyp.CANCEL, AllocTyp.REVERSE),
    commands.AcceptReversal: (AllocTransTyp.NEW, AllocTyp.ACCEPT_REVERSAL),
    commands.RefuseReversal: (AllocTransTyp.NEW, AllocTyp.REFUSE_REVERSAL),
}
