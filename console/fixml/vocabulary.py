"""The plain words for FIXML's elements, attributes and codes."""

from typing import Any

from django.db import models

from console.fixml import codes, positions
from console.fixml.allocations import codes as allocations
from console.fixml.cme import codes as cme
from console.fixml.codes import Codes
from console.fixml.ice import codes as ice


class Unused(models.TextChoices):
    """Words for codes that the houses' own messages have, and that the console neither reads nor writes."""

    FIRM = "FIRM", "By the firm"
    GLOBEX = "GBX", "On Globex"
    RATE_SWAP = "IRS", "Interest rate swap"
    ACCEPT_PENDING = "11", "Waiting to be accepted"
    MARKET = "M", "Market order"
    DESK = "W", "Through a desk"
    ELECTRONIC = "Y"
    NOTIFICATION = "101"
    CANCEL = "6"
    TRADING_FIRM = "7"
    NAME = "9"


def _with(known: Codes[Any], *more: Unused) -> Codes[Any]:
    return Codes(known.meanings | {each.value: each for each in more})


_NO_CODES: Codes[Any] = Codes({})

ELEMENTS = {
    "FIXML": "Document",
    "PosRpt": "Position report",
    "TrdCaptRpt": "Trade report",
    "TrdCaptRptAck": "Acknowledgement",
    "BizMsgRej": "Message not taken",
    "Hdr": "Header",
    "Instrmt": "Contract",
    "Undlys": "Underlyings",
    "Undly": "Underlying",
    "RptSide": "Side",
    "RegTrdID": "Regulatory ID",
    "TrdLeg": "Leg",
    "Leg": "Leg's contract",
    "AllocInstrctn": "Instruction",
    "AllocInstrctnAck": "Answer to an instruction",
    "AllocInstrctnAlert": "Group alert",
    "AllocRpt": "Allocation report",
    "OrdAlloc": "Order",
    "AllExc": "Fill",
    "Alloc": "Allocation",
    "AllocAck": "Allocation",
}

_ALLOCATION_MESSAGES = ("AllocInstrctn", "AllocInstrctnAck", "AllocInstrctnAlert", "AllocRpt")

# An attribute's name in words, with its codes where it has some. `Tag.Name` overrides a bare `Name`.
ATTRIBUTES: dict[str, str | tuple[str, Codes[Any]]] = {
    "FIXML.v": "FIX version",
    "FIXML.xv": "Extension pack",
    "FIXML.cv": "House's own version",
    "FIXML.s": "Date of the schema",
    "RptID": "Message ID",
    "RptRefID": "Answers request",
    "TransTyp": ("Action", codes.TRANS_TYP),
    "RptTyp": ("Purpose", _with(codes.RPT_TYP, Unused.CANCEL, Unused.NOTIFICATION)),
    "TrdTyp": ("Trade type", Codes(codes.TRADE_TYPE.meanings | ice.BILLED.meanings)),
    "TrdTyp2": "Second trade type",
    "TrdSubTyp": ("Trade sub-type", Codes.own(ice.TrdSubTyp)),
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
    "TrdRptStat": ("Status", Codes.own(codes.TrdRptStat)),
    "TrdID": "Trade ID",
    "TrdID2": "Secondary trade ID",
    "LastQty": "Quantity",
    "QtyTyp": ("Quantity counts", codes.QTY_TYP),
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
    "SecTyp": ("Product type", _with(codes.SECURITY_TYPE, Unused.RATE_SWAP)),
    **{f"{tag}.Src": "Code given by" for tag in ("Instrmt", "Undly", "Leg")},
    "UOM": "Unit",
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
    "InptSrc": (
        "Trade entered",
        _with(Codes(cme.SOURCE.meanings | Codes.own(ice.Source).meanings), Unused.FIRM, Unused.GLOBEX),
    ),
    "InptDev": ("This action", codes.DEVICE),
    "CustCpcty": ("CTI", codes.CTI),
    "OrdTyp": ("Order type", _with(_NO_CODES, Unused.MARKET)),
    "TmBkt": "Time bracket",
    "CustOrdHdlInst": ("Order was placed", _with(_NO_CODES, Unused.DESK, Unused.ELECTRONIC)),
    "SesSub": ("Session", codes.VENUE),
    "SesID": ("Trading hours", codes.SESSION),
    "ExecTyp": ("Clearing", Codes.own(cme.ExecTyp)),
    "TTyp": "Kind of recipient",
    "SubTyp": "Kind of spread",
    "Leg.ID": "Clearing code",
    "Strk": "Strike",
    "Mat": "Expires",
    "RefID": "Leg's ID",
    "LegNo": "Leg number",
    "LegRefID": "Leg number",
    "StrategyLinkID": "Spread's ID",
    "ReqID": "Answers subscription",
    "AllocInd": ("Give-up mark", codes.GIVE_UP_MARK),
    "AvgPxInd": ("Average-price mark", Codes.own(codes.AvgPxInd)),
    "AvgPxGrpID": "Average-price ID",
    **{f"{tag}.ID": "Message ID" for tag in _ALLOCATION_MESSAGES},
    **{f"{tag}.TransTyp": ("Action", Codes.own(allocations.AllocTransTyp)) for tag in _ALLOCATION_MESSAGES},
    "AllocRpt.RptTyp": ("Purpose", Codes.own(allocations.AllocRptTyp)),
    "Typ": ("Purpose", _with(Codes.own(allocations.AllocTyp), Unused.ACCEPT_PENDING)),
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
    "ReqTyp": ("Reports", Codes.own(positions.PosReqTyp)),
    "SetSesID": ("As of", Codes.own(positions.SettlSessID)),
    "Ccy": "Currency",
    "Pty.Src": "Kind of ID",
    "RegTrdID.ID": "ID",
    "RegTrdID.Src": "Namespace",
    "RegTrdID.Typ": "Type",
    "RegTrdID.Evnt": "Event",
}

# Elements that are shown as one line: the attribute that gives its label, that attribute's codes, and its values.
ONE_LINERS: dict[str, tuple[str, Codes[Any], tuple[str, ...]]] = {
    "Pty": ("R", _with(Codes.own(codes.Party), Unused.TRADING_FIRM), ("ID",)),
    "Sub": ("Typ", _with(Codes.own(codes.Sub), Unused.NAME), ("ID",)),
    "Amt": ("Typ", codes.AMOUNT_TYPE, ("Amt", "Ccy")),
    "Qty": ("Typ", Codes.own(positions.PosTyp), ("Long", "Short")),
    "TrdRegTS": ("Typ", Codes.own(codes.Timestamp), ("TS",)),
    "AID": ("AltIDSrc", Codes.own(cme.AltIdSource), ("AltID",)),
    "Evnt": ("EventTyp", Codes.own(cme.SwapEvent), ("Dt",)),
}
# By the start of a CFI code.
CFI_KINDS = {
    "FF": "Financial future",
    "FC": "Commodity future",
    "F": "Future",
    "OC": "Call",
    "OP": "Put",
    "O": "Option",
}
SUB_VALUES: dict[str, Codes[Any]] = {codes.Sub.ORIGIN: codes.ORIGIN, codes.Sub.CTI: codes.CTI}
