"""The codes that are CME's own."""

from django.db import models

from console.clearing.commands import (
    Cancel,
    CancelExecution,
    Claim,
    CorrectExecution,
    Mark,
    Reject,
    ReportExecution,
    Submit,
    Update,
)
from console.clearing.words import Channel, Handling, State
from console.fixml.codes import Codes, RptTyp, TransTyp

REQUESTS: dict[type, tuple[TransTyp, RptTyp]] = {
    Submit: (TransTyp.NEW, RptTyp.SUBMIT),
    Update: (TransTyp.UPDATE, RptTyp.SUBMIT),
    Cancel: (TransTyp.CANCEL, RptTyp.SUBMIT),
    Claim: (TransTyp.UPDATE, RptTyp.ACCEPT),
    Reject: (TransTyp.UPDATE, RptTyp.REJECT),
    Mark: (TransTyp.UPDATE, RptTyp.SUBMIT),
    ReportExecution: (TransTyp.NEW, RptTyp.SUBMIT),
    CorrectExecution: (TransTyp.UPDATE, RptTyp.SUBMIT),
    CancelExecution: (TransTyp.CANCEL, RptTyp.SUBMIT),
}

HANDLING = Codes({"3": Handling.CLAIM, "8": Handling.AUTO_ACCEPT, "0": Handling.CONFIRMED})
SOURCE = Codes({"MQM": Channel.API, "TES": Channel.SCREEN})
EVENT_SOURCE = "CMESys"
USI_NAMESPACE = "1010000023"


class ExecTyp(models.TextChoices):
    HELD = "J", "Held until both firms accept"
    CLEARED = "F"
    CANCELLED = "H"


EXECUTION_TYPE: dict[str, ExecTyp] = {
    **dict.fromkeys(State, ExecTyp.HELD),
    State.MATCHED: ExecTyp.CLEARED,
    State.CANCELLED: ExecTyp.CANCELLED,
}


class AltIdSource(models.TextChoices):
    PAIR_CLIP = "106", "RED pair code"
    ENTITY_CLIP = "104", "RED entity code"
    OBLIGATION = "105", "Reference obligation"


class SwapEvent(models.TextChoices):
    END = "9", "Swap ends"
    START = "8", "Swap starts"
    NEXT_COUPON = "111", "Next coupon, unadjusted"
    PREVIOUS_COUPON = "112", "Previous coupon, unadjusted"
    COUPON_BEFORE = "113", "Coupon before that, unadjusted"
