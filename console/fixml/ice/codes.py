"""The codes that are ICE's own."""

from django.db import models

from console.clearing.choices import PriceType, Reason, TradeType
from console.clearing.profiles import PROFILES
from console.fixml import codes
from console.fixml.codes import Codes
from console.fixml.elements import Value
from console.fixml.ice.headers import HOUSE

REASON = codes.REASON.only(PROFILES[HOUSE].reasons)
WEIGHTED_AVERAGE = "6"
# The placeholder for a required ID that has no value.
NONE = "NONE"
# The prefix that tells the TrdID of a platform's whole execution from that of a firm's side.
EXECUTION_PREFIX = "X"

# A broker's allocation, for which it charges, has a trade type of its own.
BILLED_CABINET, BILLED_TAS_BLOCK = "68", "70"
BILLED = Codes(
    {
        "60": TradeType.REGULAR,
        "61": TradeType.BLOCK,
        "62": TradeType.EFP,
        "64": TradeType.EFS,
        "65": TradeType.EOO,
        "66": TradeType.TAS,
        BILLED_CABINET: TradeType.REGULAR,
        "69": TradeType.SWAP,
        BILLED_TAS_BLOCK: TradeType.TAS,
    }
)
TRADE_TYPE = Codes(codes.TRADE_TYPE.only(PROFILES[HOUSE].trade_types).meanings | BILLED.meanings)


class TrdSubTyp(models.TextChoices):
    OFFSET = "5"
    ONSET = "6"


class PxSubTyp(models.TextChoices):
    PRELIMINARY = "0"
    FINAL = "1"


class Source(models.TextChoices):
    ENGINE = "ICE", "The trading engine"
    SYSTEM = "ICESys", "Another of the house's systems"


def trade_types(
    kind: str | None, second: str | None, price_type: str | None, *, billed: bool, reason: str | None = None
) -> dict[str, Value]:
    code = (BILLED if billed else TRADE_TYPE)(kind)
    if billed and kind == TradeType.TAS and second == TradeType.BLOCK:
        code, second = BILLED_TAS_BLOCK, None
    elif billed and kind == TradeType.REGULAR and price_type == PriceType.FIXED_CABINET:
        code = BILLED_CABINET
    return {"TrdTyp": code, "TrdTyp2": WEIGHTED_AVERAGE if reason == Reason.AVERAGE_PRICE else TRADE_TYPE(second)}
