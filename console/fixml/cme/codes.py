"""The codes that are CME's own."""

from django.db import models

from console.clearing.choices import Channel, Handling, Reason, State
from console.clearing.profiles import PROFILES
from console.fixml import codes
from console.fixml.codes import Codes

TRADE_TYPE = codes.TRADE_TYPE.only(PROFILES["CME"].trade_types)
REASON = codes.REASON.only((*PROFILES["CME"].reasons, Reason.FUNGIBLE, Reason.AUTOMATIC))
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
