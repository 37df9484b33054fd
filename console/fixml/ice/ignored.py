"""Takes out of a trade report the valid FIX that ICE ignores, so that it neither changes nor refuses anything."""

from collections.abc import Callable
from copy import deepcopy

from console.clearing.choices import AmountType, Job, PriceType, TradeType
from console.fixml import codes
from console.fixml.codes import Party
from console.fixml.elements import Parsed
from console.fixml.ice.codes import NONE, REASON
from console.fixml.nodes import Node

_TRANSFER = codes.TRADE_TYPE(TradeType.TRANSFER)
_MARKS = "AvgPxInd AvgPxGrpID LinkID"
# All that counts in a request about a trade that exists: sections 3.2.1, 4.1.2, 4.1.3 and 6.1.1, and a note.
_HEEDED = {
    ".": f"TransTyp RptTyp TrdID TrdTyp TrnsfrRsn TrdDt LastQty LastPx PxTyp {_MARKS} Txt RejTxt".split(),
    "Instrmt": ["CFI", "SecTyp", "Exch", "ID", "MMY", "PutCall", "StrkPx"],
    "RptSide": f"Side CustCpcty AllocInd {_MARKS} Txt".split(),
}
_HEEDED_ROLES = (Party.FIRM, Party.ACCOUNT, Party.OPPOSITE_CLEARING_FIRM, codes.JOB(Job.ENTERING_TRADER))


def without_ignored(message: Node, *, names_a_trade: bool) -> Node:
    report, trade_type = deepcopy(message.element), message.text("TrdTyp")
    _drop(report, "OrigTrdDt")
    _remove(report, "Amt", lambda amount: amount.capitals("Typ") != codes.AMOUNT_TYPE(AmountType.RESIDUAL))
    if message.text("PxTyp") not in codes.PRICE_TYPE.meanings:
        _drop(report, "PxTyp")
    # FIX leaves the reason as free text.
    if trade_type != _TRANSFER and (trade_type or message.capitals("TrnsfrRsn") not in REASON.meanings):
        _drop(report, "TrnsfrRsn")
    for side in report.iterfind("RptSide"):
        if side.get("ClOrdID") == NONE:
            _drop(side, "ClOrdID")
        if trade_type == _TRANSFER and not names_a_trade:
            _drop(side, "AllocInd")
    if names_a_trade:
        _keep_heeded(report, message)
    return Node(report)


def _keep_heeded(report: Parsed, message: Node) -> None:
    for path, heeded in _HEEDED.items():
        for part in report.iterfind(path):
            _drop(part, *(name for name, _ in part.items() if name not in heeded))
    _remove(report, "TrdLeg", bool)
    _remove(report, "RptSide/Pty", lambda party: party.text("R") not in _HEEDED_ROLES)
    # A fixed cabinet's says that LastPx is no price.
    if message.text("PxTyp") != codes.PRICE_TYPE(PriceType.FIXED_CABINET):
        _drop(report, "PxTyp")
    # Only a transfer's requests have these.
    if message.text("TrdTyp") not in (None, _TRANSFER):
        _drop(report, "TrdTyp")
        _remove(report, "Amt", bool)
        _remove(report, "RptSide/Pty", lambda party: party.text("R") == Party.OPPOSITE_CLEARING_FIRM)


def _drop(part: Parsed, *names: str) -> None:
    for name in names:
        part.attrib.pop(name, "")


def _remove(report: Parsed, path: str, is_ignored: Callable[[Node], bool]) -> None:
    for part in report.findall(path):
        if is_ignored(Node(part)) and (parent := part.getparent()) is not None:
            parent.remove(part)
