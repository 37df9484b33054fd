"""Strips from a trade report the valid FIX that ICE ignores, so that it can neither change a trade nor be refused."""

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
# What ICE reads in a request about an existing trade (sections 3.2.1, 4.1.2, 4.1.3 and 6.1.1), and the note.
_USED_ATTRIBUTES = {
    ".": f"TransTyp RptTyp TrdID TrdTyp TrnsfrRsn TrdDt LastQty LastPx PxTyp {_MARKS} Txt RejTxt".split(),
    "Instrmt": ["CFI", "SecTyp", "Exch", "ID", "MMY", "PutCall", "StrkPx"],
    "RptSide": f"Side CustCpcty AllocInd {_MARKS} Txt".split(),
}
_USED_ROLES = (Party.FIRM, Party.ACCOUNT, Party.OPPOSITE_CLEARING_FIRM, codes.JOB(Job.ENTERING_TRADER))


def without_ignored(message: Node, *, names_a_trade: bool) -> Node:
    report, trade_type = deepcopy(message.element), message.text("TrdTyp")
    _drop_attributes(report, "OrigTrdDt")
    _remove_elements(report, "Amt", lambda amount: amount.capitals("Typ") != codes.AMOUNT_TYPE(AmountType.RESIDUAL))
    if message.text("PxTyp") not in codes.PRICE_TYPE.meanings:
        _drop_attributes(report, "PxTyp")
    # FIX leaves the reason as free text.
    if trade_type != _TRANSFER and (trade_type or message.capitals("TrnsfrRsn") not in REASON.meanings):
        _drop_attributes(report, "TrnsfrRsn")
    for side in report.iterfind("RptSide"):
        if side.get("ClOrdID") == NONE:
            _drop_attributes(side, "ClOrdID")
        if trade_type == _TRANSFER and not names_a_trade:
            _drop_attributes(side, "AllocInd")
    if names_a_trade:
        _keep_only_used(report, message)
    return Node(report)


def _keep_only_used(report: Parsed, message: Node) -> None:
    for path, used in _USED_ATTRIBUTES.items():
        for part in report.iterfind(path):
            _drop_attributes(part, *(name for name, _ in part.items() if name not in used))
    _remove_elements(report, "TrdLeg")
    _remove_elements(report, "RptSide/Pty", lambda party: party.text("R") not in _USED_ROLES)
    # PxTyp is kept only for a fixed cabinet, where it says that LastPx is not a price.
    if message.text("PxTyp") != codes.PRICE_TYPE(PriceType.FIXED_CABINET):
        _drop_attributes(report, "PxTyp")
    # TrdTyp, amounts and the opposite firm are read only in a request about a transfer.
    if message.text("TrdTyp") not in (None, _TRANSFER):
        _drop_attributes(report, "TrdTyp")
        _remove_elements(report, "Amt")
        _remove_elements(report, "RptSide/Pty", lambda party: party.text("R") == Party.OPPOSITE_CLEARING_FIRM)


def _drop_attributes(part: Parsed, *names: str) -> None:
    for name in names:
        part.attrib.pop(name, "")


def _remove_elements(report: Parsed, path: str, is_ignored: Callable[[Node], bool] = lambda _: True) -> None:
    for part in report.findall(path):
        if is_ignored(Node(part)) and (parent := part.getparent()) is not None:
            parent.remove(part)
