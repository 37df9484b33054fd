"""Puts any FIXML message into plain words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from console.fixml import codes
from console.fixml.allocations import codes as allocations
from console.fixml.cme import codes as cme
from console.fixml.codes import Codes
from console.fixml.elements import Parsed
from console.fixml.ice import codes as ice

_ELEMENTS = {
    "TrdCaptRpt": "Trade report",
    "TrdCaptRptAck": "Acknowledgement",
    "BizMsgRej": "Message not taken",
    "Hdr": "Header",
    "Instrmt": "Contract",
    "Undly": "Underlying",
    "RptSide": "Side",
    "RegTrdID": "Regulatory ID",
    "TrdLeg": "Leg",
    "Leg": "Leg's contract",
    "AllocInstrctn": "Instruction",
    "AllocInstrctnAck": "Instruction refused",
    "AllocInstrctnAlert": "Group alert",
    "AllocRpt": "Allocation report",
    "OrdAlloc": "Order",
    "AllExc": "Fill",
    "Alloc": "Allocation",
    "AllocAck": "Allocation",
}

_ALLOCATION_MESSAGES = ("AllocInstrctn", "AllocInstrctnAck", "AllocInstrctnAlert", "AllocRpt")

# An attribute's name in words, with its codes where it has some. `Tag.Name` goes before a bare `Name`.
_ATTRIBUTES: dict[str, str | tuple[str, Codes[Any]]] = {
    "RptID": "Message ID",
    "RptRefID": "Answers request",
    "TransTyp": ("Action", codes.TRANS_TYP),
    "RptTyp": ("Purpose", codes.RPT_TYP),
    "TrdTyp": ("Trade type", Codes(codes.TRADE_TYPE.meanings | ice.BILLED.meanings)),
    "TrdTyp2": "Second trade type",
    "TrdSubTyp": ("Offset or onset", Codes.own(ice.TrdSubTyp)),
    "PxSubTyp": ("Price is", Codes.own(ice.PxSubTyp)),
    "AsOfInd": "As of an earlier day",
    "CopyMsgInd": "Copy",
    "RejTxt": "Refused because",
    "LinkID": "Average-price ID, older name",
    "ClOrdID2": "Side's own ID",
    "AgrsrInd": "Aggressor",
    "TrnsfrRsn": ("Transfer reason", codes.REASON),
    "MtchID": "Match ID",
    "ExecID": "Execution ID",
    "PxTyp": ("Price type", codes.PRICE_TYPE),
    "TrdDt": "Trade date",
    "BizDt": "Business date",
    "MLegRptTyp": ("Outright or spread", Codes.own(codes.MLegRptTyp)),
    "MtchStat": ("Match status", Codes.own(codes.MtchStat)),
    "MsgEvtSrc": "Source system",
    "TrdRptStat": ("Request", Codes.own(codes.TrdRptStat)),
    "TrdID": "Trade ID",
    "TrdID2": "Secondary trade ID",
    "LastQty": "Quantity",
    "LastPx": "Price",
    "TxnTm": "Time of the action",
    "SettlCcy": "Settlement currency",
    "TrdHandlInst": ("Matched by", cme.HANDLING),
    "PxNeg": "Price negotiation",
    "OrigTrdDt": "Original trade date",
    "OrigTrdID": "Original trade",
    "VenueTyp": ("Venue", codes.VENUE),
    "VenuTyp": ("Venue, older spelling", codes.VENUE),
    "LastUpdateTm": "Last updated",
    "RejRsn": ("Refused because", Codes.own(codes.RejRsn)),
    "Txt": "Text",
    "RefMsgTyp": "Kind of message",
    "BizRejRefID": "Answers request",
    "BizRejRsn": ("Refused because", Codes.own(codes.BizRejRsn)),
    "Snt": "Sent",
    "SID": "From",
    "TID": "To",
    "SSub": "From exchange",
    "TSub": "To exchange",
    "SeqNum": "Number in the feed",
    "Sym": "Symbol",
    "Instrmt.ID": "Clearing code",
    "Undly.ID": "Clearing code",
    "CFI": "CFI code",
    "SecTyp": ("Product type", codes.SECURITY_TYPE),
    "Instrmt.Src": "Code given by",
    "MMY": "Month",
    "MatDt": "Expires",
    "StrkPx": "Strike",
    "Mult": "Multiplier",
    "Exch": "Exchange",
    "PxQteCcy": "Currency",
    "PutCall": ("Put or call", codes.PUT_CALL),
    "CpnRt": "Coupon rate",
    "IntAcrl": "Accrues from",
    "CpnPmt": "Next coupon",
    "Snrty": "Seniority",
    "RstrctTyp": "Restructuring",
    "Side": ("Buy or sell", codes.SIDE),
    "ClOrdID": "Order ID",
    "InptSrc": ("Trade entered", cme.SOURCE),
    "InptDev": ("This action", codes.DEVICE),
    "CustCpcty": ("CTI", codes.CTI),
    "OrdTyp": ("Transfer reason", codes.REASON),
    "SesSub": ("Session", codes.VENUE),
    "SesID": ("Trading hours", codes.SESSION),
    "ExecTyp": ("Clearing", Codes.own(cme.ExecTyp)),
    "TTyp": "Kind of recipient",
    "SubTyp": "Kind of spread",
    "Leg.ID": "Clearing code",
    "Strk": "Strike",
    "Mat": "Expires",
    "RefID": "Leg number",
    "AllocInd": ("Give-up mark", codes.GIVE_UP_MARK),
    "AvgPxInd": ("Average-price mark", Codes.own(codes.AvgPxInd)),
    "AvgPxGrpID": "Average-price ID",
    **{f"{tag}.ID": "Message ID" for tag in _ALLOCATION_MESSAGES},
    **{f"{tag}.TransTyp": ("Action", Codes.own(allocations.AllocTransTyp)) for tag in _ALLOCATION_MESSAGES},
    "AllocRpt.RptTyp": ("Purpose", Codes.own(allocations.AllocRptTyp)),
    "Typ": ("Purpose", Codes.own(allocations.AllocTyp)),
    "Stat": ("Status", Codes.own(allocations.Stat)),
    "RvrslStat": ("Reversal", Codes.own(allocations.RvrslStat)),
    "PostTrdTyp": ("Kind", Codes.own(allocations.PostTrdTyp)),
    "ExecOrClaimInd": ("Your part", allocations.ROLE),
    "RefAllocID": "Answers request",
    "GrpID": "Group ID",
    "Qty": "Quantity",
    "AllocInstrctnAlert.Qty": "Change in quantity",
    "GrpQty": "Group's quantity",
    "AvgPx": "Average price",
    "RndPx": "Rounded price",
    "RndPX": "Rounded price, other spelling",
    "ClrDt": "Business date",
    "IndAllocID": "Executing firm's own ID",
    "IndAllocID2": "Allocation ID",
    "OrigTrdID2": "Original trade",
    "RegTrdID.Src": "Namespace",
    "RegTrdID.Typ": "Type",
    "RegTrdID.Evnt": "Event",
}

# Elements that say one thing: the attribute that names it, its codes, and the attributes that hold its value.
_ONE_LINERS: dict[str, tuple[str, Codes[Any], tuple[str, ...]]] = {
    "Pty": ("R", Codes.own(codes.Party), ("ID",)),
    "Sub": ("Typ", Codes.own(codes.Sub), ("ID",)),
    "Amt": ("Typ", codes.AMOUNT_TYPE, ("Amt", "Ccy")),
    "TrdRegTS": ("Typ", Codes.own(codes.Timestamp), ("TS",)),
    "AID": ("AltIDSrc", Codes.own(cme.AltIdSource), ("AltID",)),
    "Evnt": ("EventTyp", Codes.own(cme.SwapEvent), ("Dt",)),
}
_SUB_VALUES: dict[str, Codes[Any]] = {codes.Sub.ORIGIN: codes.ORIGIN, codes.Sub.CTI: codes.CTI}


@dataclass(frozen=True)
class Line:
    name: str
    value: str
    # As FIXML has it, for whoever looks.
    code: str


@dataclass(frozen=True)
class Section:
    title: str
    lines: list[Line]


def title_of(message: Parsed) -> str:
    return _ELEMENTS.get(str(message.tag), str(message.tag))


def explain(part: Parsed) -> Iterator[Section]:
    lines = [_attribute(str(part.tag), name, value) for name, value in part.items()]
    lines += [line for child in part if child.tag in _ONE_LINERS for line in _one_liner(child)]
    yield Section(title_of(part), lines)
    for child in part:
        if child.tag not in _ONE_LINERS:
            yield from explain(child)


def _attribute(tag: str, name: str, value: str) -> Line:
    known = _ATTRIBUTES.get(f"{tag}.{name}") or _ATTRIBUTES.get(name, name)
    if isinstance(known, str):
        return Line(known, value, name)
    return Line(known[0], known[1].words(value) or value, f"{name}={value}")


def _one_liner(part: Parsed) -> Iterator[Line]:
    naming, names, values = _ONE_LINERS[str(part.tag)]
    kind, value = part.get(naming, ""), " ".join(part.get(name, "") for name in values).strip()
    if part.tag == "Sub" and kind in _SUB_VALUES:
        value = _SUB_VALUES[kind].words(value) or value
    yield Line(
        names.words(kind) or (part.tag == "Pty" and codes.JOB.words(kind)) or f"{part.tag!s} {kind}",
        value or "None",
        f"{part.tag!s} {naming}={kind}",
    )
    yield from (line for child in part if child.tag in _ONE_LINERS for line in _one_liner(child))
