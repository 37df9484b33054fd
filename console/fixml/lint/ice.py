"""What ICE asks of a request.

Its tables require more than the samples of its appendix C have, though those are said to show all that is required.
So a kind of request needs what its table requires and all of its samples have.
"""

from collections.abc import Iterator

from console.clearing.choices import Reason
from console.clearing.profiles import PROFILES
from console.fixml import codes
from console.fixml.codes import Party, RptTyp, TransTyp
from console.fixml.formats import Format
from console.fixml.ice.codes import EXECUTION_PREFIX, REASON, TRADE_TYPE, WEIGHTED_AVERAGE, TrdSubTyp
from console.fixml.ice.headers import HOUSE
from console.fixml.lint import checks, shared
from console.fixml.lint.findings import OURS, Fault
from console.fixml.lint.specification import Allowed, Kind, Specification
from console.fixml.nodes import Node

TRADE_CAPTURE = "ICE Trade Capture"
_CODES, _ROLES = f"{TRADE_CAPTURE} 2.2.1", f"{TRADE_CAPTURE} A.1"
# An empty one takes the trade out of its group.
_GROUP_ID = Allowed(
    Format("at most 6 characters", f".{{0,{PROFILES[HOUSE].average_id_length}}}"), f"{TRADE_CAPTURE} 4.1.1"
)
_AMOUNTS = ("CRES", "CASH", "FMTM", "IMTM", "PREM", "SMTM", "TVAR", "VADJ", "SETL")

_ALLOWED = shared.ALLOWED | {
    "FIXML.v": Allowed(Format("a version of FIX, like “5.0 SP2”", r"(FIX\.)?(4\.4|5\.0( ?SP[12])?)"), OURS),
    "Hdr.TID": Allowed([HOUSE]),
    "Pty=21.ID": Allowed(["ICUS"], _ROLES),
    "Pty=22.ID": Allowed(["IFUS"], _ROLES),
    # 4 is in the house's own samples, and a platform names its brokers by 30 and 62.
    "Pty.R": Allowed(["1", "4", "12", "18", "21", "22", "24", "30", "36", "37", "44", "55", "62"], _ROLES),
    "Sub=26.ID": Allowed(codes.ORIGIN.meanings, _ROLES),
    "TransTyp": Allowed(TransTyp.values[:3]),
    "RptTyp": Allowed([RptTyp.SUBMIT, RptTyp.ACCEPT, RptTyp.REJECT]),
    "TrdTyp": Allowed(TRADE_TYPE.meanings, _CODES),
    "TrdTyp2": Allowed([*TRADE_TYPE.meanings, WEIGHTED_AVERAGE], _CODES),
    "TrdSubTyp": Allowed(TrdSubTyp.values, _CODES),
    "SecTyp": Allowed(["FUT", "OOF", "OOC", codes.SPREAD], _CODES),
    "Exch": Allowed(["IFUS"], _CODES),
    # ICE ignores what else FIX allows in these two.
    "PxTyp": Allowed(Format("a price type of FIX, like 10 for a fixed cabinet", "1?[1-9]|10"), _CODES),
    "Amt.Typ": Allowed(Format("CRES, for a residual", "|".join(_AMOUNTS)), _CODES),
    "AvgPxInd": Allowed(["0", "1"], f"{TRADE_CAPTURE} 3.2.1"),
    "AvgPxGrpID": _GROUP_ID,
    "LinkID": _GROUP_ID,
}
_MARKET = "Pty=21 Pty=22"


def _shares_of(message: Node) -> list[Node]:
    return message.first("RptSide").all("Alloc") + message.all("Alloc")


def _wrong_total(message: Node) -> Iterator[Fault]:
    return checks.wrong_total(message, "LastQty", _shares_of(message))


def _not_as_in_a_transfer(message: Node) -> Iterator[Fault]:
    if message.text("TrnsfrRsn"):
        yield from checks.wrong_value(message.element, "TrnsfrRsn", Allowed(REASON.meanings))
    for amount in message.all("Amt"):
        if amount.text("Typ") in _AMOUNTS:
            yield from checks.wrong_value(amount.element, "Typ", Allowed(["CRES"]))
    side = message.first("RptSide")
    if side.text("SesSub") in codes.VENUE.meanings:
        yield from checks.wrong_value(side.element, "SesSub", Allowed(["X"]))


def _incomplete_split(message: Node) -> Iterator[Fault]:
    own = message.first("RptSide").party(Party.FIRM).text("ID")
    split = Kind("a split within the firm", "", Alloc="CustCpcty Pty=24 Pty=24/Sub=26")
    for share in _shares_of(message):
        if own and share.party(Party.FIRM).text("ID") == own:
            yield from checks.missing(share.element, split)


def _new_transfer(message: Node) -> Kind:
    is_average = message.text("TrnsfrRsn") == Reason.AVERAGE_PRICE or message.text("TrdTyp2") == WEIGHTED_AVERAGE
    return Kind(
        "a new transfer",
        f"{TRADE_CAPTURE} 4.1.1",
        checks.incomplete_option,
        _wrong_total,
        _not_as_in_a_transfer,
        TrdCaptRpt=f"RptID TransTyp RptTyp TrdTyp TrdDt LastQty LastPx Instrmt RptSide {'TrdTyp2 AvgPx' * is_average}",
        Instrmt=f"{shared.CONTRACT} SecTyp",
        RptSide=f"Side SesSub Pty=1 Pty=24 Pty=24/Sub=26 {'' if message.all('Alloc') else 'Alloc'}",
        Alloc="Qty Pty=1",
    )


def _new_trade(message: Node) -> Kind:
    """ICE has no request for one side of a trade. The console takes it as it takes a transfer."""
    return Kind(
        "a new trade",
        OURS,
        checks.incomplete_option,
        _wrong_total,
        TrdCaptRpt="TransTyp RptTyp LastQty LastPx|PxTyp Instrmt RptSide",
        Instrmt=shared.CONTRACT,
        RptSide=f"Side {'' if message.all('Alloc') else 'Pty=18|Alloc'}",
    )


def _kind_of(message: Node) -> Kind:
    if message.element.tag != "TrdCaptRpt":
        # ICE describes its allocation messages in a specification that we do not have.
        return shared.instruction_kind(message, {}, OURS)
    if shared.is_from_platform(message) or (message.text("TrdID") or "").startswith(EXECUTION_PREFIX):
        return shared.platform_kind(message, OURS)
    transaction, purpose = message.text("TransTyp"), message.text("RptTyp")
    is_answer = purpose in (RptTyp.ACCEPT, RptTyp.REJECT)
    is_new = transaction == TransTyp.NEW or (transaction is None and _shares_of(message))
    if is_new and not is_answer and not message.text("TrdID"):
        is_trade = message.text("TrdTyp") in set(TRADE_TYPE.meanings) - {shared.TRANSFER}
        return _new_trade(message) if is_trade else _new_transfer(message)
    named = "TrdID TrdDt Instrmt RptSide"
    if message.first("RptSide").text("AllocInd"):
        return Kind(
            "a give-up or split",
            f"{TRADE_CAPTURE} 6.1.1",
            checks.mark_without_its_shares,
            _wrong_total,
            _incomplete_split,
            TrdCaptRpt=f"TransTyp RptTyp LastQty {named}",
            Alloc=f"Qty Pty=1 {_MARKET}",
        )
    if message.text("TrdTyp") == shared.TRANSFER:
        return Kind(
            "a request about a transfer",
            f"{TRADE_CAPTURE} {'4.1.2' if is_answer or transaction == TransTyp.CANCEL else '4.1.3'}",
            _not_as_in_a_transfer,
            TrdCaptRpt=f"RptTyp BizDt {named}",
            Instrmt=f"{shared.CONTRACT} SecTyp|CFI Exch",
            RptSide="Pty=1",
        )
    return Kind("a request about a trade", f"{TRADE_CAPTURE} 3.2.1", TrdCaptRpt=f"RptTyp|TransTyp {named}")


SPECIFICATION = Specification(HOUSE, _ALLOWED, _kind_of)
