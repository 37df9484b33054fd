"""FIXML's codes, each named once. The names also give the message viewer its plain words."""

from collections.abc import Container
from enum import Enum
from typing import Generic, TypeVar

from django.db import models

from console.clearing.choices import (
    AmountType,
    Channel,
    Direction,
    GiveUpMark,
    Job,
    PriceType,
    Reason,
    Session,
    TradeType,
    Venue,
)
from console.reference.instruments import PutCall
from console.reference.models import Cti, Origin, ProductType

T = TypeVar("T", bound=Enum)


class Codes(Generic[T]):
    """Maps FIXML codes to an enumeration's members. Calling it gives a member's code: the first, if it has two."""

    def __init__(self, meanings: dict[str, T]) -> None:
        self.meanings = meanings
        self._codes: dict[object, str] = {meaning.value: code for code, meaning in reversed(meanings.items())}

    @classmethod
    def own(cls, enumeration: type[T]) -> "Codes[T]":
        """For an enumeration whose values are the FIXML codes themselves."""
        return cls({str(member.value): member for member in enumeration})

    def __call__(self, meaning: object) -> str | None:
        return self._codes.get(meaning)

    def only(self, wanted: Container[T]) -> "Codes[T]":
        return Codes({code: meaning for code, meaning in self.meanings.items() if meaning in wanted})

    def words(self, code: str) -> str | None:
        return getattr(self.meanings.get(code), "label", None)

    def __str__(self) -> str:
        return ", ".join(f"{code} ({self.words(code)})" for code in self.meanings)


class TransTyp(models.TextChoices):
    NEW = "0"
    CANCEL = "1"
    UPDATE = "2"
    REVERSE = "4"


class RptTyp(models.TextChoices):
    SUBMIT = "0"
    ALLEGE = "1"
    ACCEPT = "2"
    REJECT = "3"


class MtchStat(models.TextChoices):
    MATCHED = "0"
    UNMATCHED = "1"


class TrdRptStat(models.TextChoices):
    ACCEPTED = "0"
    REFUSED = "1"


class RejRsn(models.TextChoices):
    PARTY = "1", "A firm or account is wrong"
    INSTRUMENT = "2", "The contract is wrong"
    NOT_AUTHORISED = "3"
    TRADE_TYPE = "4", "The trade type is wrong"
    OTHER = "99"


class BizRejRsn(models.TextChoices):
    OTHER = "0"
    UNSUPPORTED = "3", "This kind of message is not taken"
    UNAVAILABLE = "4", "The house is not available"
    NOT_AUTHORISED = "6"


class MLegRptTyp(models.TextChoices):
    OUTRIGHT = "1"
    LEG = "2", "Leg of a spread"
    SPREAD = "3"


class AvgPxInd(models.TextChoices):
    OFF = "0", "Not averaged"
    ON = "1", "Averaged"
    LAST = "2", "Averaged, and the last of its group"


class Party(models.TextChoices):
    FIRM = "1"
    CLEARING_FIRM = "4"
    OPPOSITE_FIRM = "17"
    OPPOSITE_CLEARING_FIRM = "18"
    CLEARING_ORG = "21", "Clearing organisation"
    EXCHANGE = "22"
    ACCOUNT = "24"
    POSITION_ACCOUNT = "38"
    CLAIMING_ACCOUNT = "48"
    CHANGED_BY = "200", "Last changed by"


class Sub(models.TextChoices):
    EMPLOYER = "3", "Works for"
    ORIGIN = "26"
    CTI = "4000", "CTI"


class Timestamp(models.TextChoices):
    EXECUTION = "1", "Execution time"


class QtyTyp(models.TextChoices):
    UNITS = "0", "Units, such as barrels or dollars"
    LOTS = "1"
    UNITS_PER_PERIOD = "2", "Units for each period of time"


SPREAD = "MLEG"
ANY_OPTION = "OPT"

SIDE = Codes({"1": Direction.BUY, "2": Direction.SELL})
ORIGIN = Codes({"1": Origin.CUSTOMER, "2": Origin.HOUSE})
CTI = Codes.own(Cti)
REASON = Codes.own(Reason)
PUT_CALL = Codes({"0": PutCall.PUT, "1": PutCall.CALL})
DEVICE = Codes({"API": Channel.API, "UI": Channel.SCREEN, "CLEARING": Channel.HOUSE})
TRANS_TYP = Codes.own(TransTyp)
RPT_TYP = Codes.own(RptTyp)
QTY_TYP = Codes.own(QtyTyp)
SECURITY_TYPE = Codes(Codes.own(ProductType).meanings | {ANY_OPTION: ProductType.OPTION})
TRADE_TYPE = Codes(
    {
        "0": TradeType.REGULAR,
        "1": TradeType.BLOCK,
        "2": TradeType.EFP,
        "3": TradeType.TRANSFER,
        "11": TradeType.EFR,
        "12": TradeType.EFS,
        "14": TradeType.EOO,
        "15": TradeType.TAS,
        "23": TradeType.SWAP,
    }
)
PRICE_TYPE = Codes({"2": PriceType.PER_UNIT, "10": PriceType.FIXED_CABINET, "11": PriceType.VARIABLE_CABINET})
AMOUNT_TYPE = Codes(
    {
        "CRES": AmountType.RESIDUAL,
        "PREM": AmountType.PREMIUM,
        "IPMT": AmountType.UPFRONT,
        "ICPN": AmountType.ACCRUED,
        "TVAR": AmountType.VARIATION,
    }
)
VENUE = Codes({"X": Venue.EX_PIT, "E": Venue.ELECTRONIC, "P": Venue.PIT})
SESSION = Codes({"RTH": Session.REGULAR, "ETH": Session.ELECTRONIC})
GIVE_UP_MARK = Codes({"0": GiveUpMark.OFF, "1": GiveUpMark.UNDIRECTED, "2": GiveUpMark.DIRECTED})
JOB = Codes(
    {
        "12": Job.TRADER,
        "30": Job.BROKER,
        "36": Job.ENTERING_TRADER,
        "55": Job.SESSION,
        "37": Job.OPPOSITE_BROKER,
        "44": Job.OPERATOR,
        "62": Job.SALESPERSON,
    }
)
