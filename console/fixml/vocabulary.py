"""FIXML's elements and attributes, each defined once: for the plain words on screen, and for lint."""

from functools import lru_cache
from typing import Any, NamedTuple

from django.db import models

from console.fixml import codes, formats, positions
from console.fixml.allocations import codes as allocations
from console.fixml.cme import codes as cme
from console.fixml.codes import Codes
from console.fixml.formats import Format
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


class Attribute(NamedTuple):
    words: str
    # With codes alone, a value must be one of them. With both, the codes are only those that we have words for.
    format: Format | None = formats.TEXT
    codes: Codes[Any] = _NO_CODES


class Layout:
    """An element. `others` are valid FIX 5.0 SP2 that neither house describes: lint lets them pass unread."""

    def __init__(self, title: str, attributes: str = "", children: str = "", others: str = "") -> None:
        self.title, self.attributes, self.others = title, attributes.split(), others.split()
        # A star marks a child that may repeat.
        self.children = {child.rstrip("*"): child.endswith("*") for child in children.split()}


_CONTRACT = "ID Src Sym SecTyp CFI MMY PutCall Exch Mult"
_OTHER_CONTRACT = """Sfx Prod ProdCmplx SecGrp Desc Status Issr Issued MatTm StrkCcy StrkMult StrkValu OptAt ExerStyle
    MinPxIncr MinPxIncrAmt UOMQty UOMCcy PxUOM PxUOMQty TmUnit SettlMeth ValMeth ListMeth FlexInd PxQteMeth Fctr"""
_MARKS = "AvgPxInd AvgPxGrpID LinkID"

# What a request's elements may hold. Those that only a house sends have just a title.
ELEMENTS = {
    "FIXML": Layout("Document", "v xv cv s", "Batch* TrdCaptRpt* AllocInstrctn*", "r xc"),
    "Batch": Layout("Batch", "", "Hdr TrdCaptRpt* AllocInstrctn*", "ID TotMsg ProcMode"),
    "Hdr": Layout(
        "Header",
        "SID TID SSub TSub Snt SeqNum TTyp",
        others="OBID OBSub OBLoc D2ID D2Sub D2Loc SLoc TLoc PosDup PosRsnd OrigSnt MsgEncd Hop",
    ),
    "TrdCaptRpt": Layout(
        "Trade report",
        f"""RptID RptRefID TransTyp RptTyp TrdID TrdID2 TrdTyp TrdTyp2 TrdSubTyp TrnsfrRsn TrdHandlInst ExecID ExecTyp
        OrigTrdID OrigTrdDt TrdDt BizDt TxnTm LastUpdateTm LastQty QtyTyp LastPx PxTyp PxSubTyp AvgPx RndPx RndPX
        {_MARKS} MtchID MtchStat TrdRptStat MLegRptTyp MsgEvtSrc SesSub VenueTyp VenuTyp AsOfInd CopyMsgInd Ccy SettlCcy
        Txt RejTxt""",
        "Hdr Instrmt Undly* Amt* TrdLeg* RptSide* Alloc* Pty* TrdRegTS* RegTrdID*",
        """RptID2 RptRefID2 FirmTrdID FirmTrdID2 OrigTrdID2 OrigTrdHandlInst ExecID2 ExecRstmtRsn ReqID SubReqTyp Unsol
        TotNumTrdRpts LastRptReqed PrevlyRpted UndSesID UndSesSub CalcCcyLastQty LastParPx LastSpotRt LastFwdPnts
        LastSwapPnts LastMkt MktID MktSegID TrdLegRefID SettlTyp SettlDt MtchTyp Vol PubTrdInd TrdPubInd ShrtSaleRsn
        TierCD RptSys GrossTrdAmt FeeMult PxNeg ApplSeqCtrl FinDetls Yield OrdQty Undlys""",
    ),
    "Instrmt": Layout(
        "Contract",
        f"{_CONTRACT} StrkPx SubTyp MatDt PxQteCcy UOM CpnRt IntAcrl CpnPmt Snrty RstrctTyp",
        "AID* Evnt*",
        f"{_OTHER_CONTRACT} Pty",
    ),
    "Undly": Layout("Underlying", f"{_CONTRACT} StrkPx", others=f"{_OTHER_CONTRACT} SubTyp Mat UOM Ccy Qty Px"),
    "TrdLeg": Layout("Leg", "Qty QtyTyp LastPx RefID LegNo", "Leg", "RptID PosEfct SettlTyp SettlDt Pty Undlys"),
    "Leg": Layout("Leg's contract", f"{_CONTRACT} Strk Side Mat", others=f"{_OTHER_CONTRACT} RatioQty UOM Ccy"),
    "RptSide": Layout(
        "Side",
        f"""Side SideQty ClOrdID ClOrdID2 CustCpcty OrdTyp AllocInd {_MARKS} InptSrc InptDev AgrsrInd SesID SesSub TmBkt
        MLegRptTyp CustOrdHdlInst StrategyLinkID Txt""",
        "Pty* Alloc* TrdRegTS* RegTrdID*",
        """OrdID OrdID2 ListID ExecRefID RptID TrdID OrigTrdID FillStationCd RsnCD TrdSubTyp Acct AcctIDSrc AcctTyp
        ProcCode OddLot LotTyp OrdInptDev ComplianceID SolFlag Cpcty Rstctions ExecInst TransBkdTm Ccy SettlCcy PosEfct
        NetMny GrossTrdAmt ExchRule ExchSpeclInstr PreallocMeth AllocID OrdCat BlckTrdAllocInd Comm ClrInst ContAmt Stip
        MiscFees TrdRptOrdDetl ReltdTrd""",
    ),
    "AllocInstrctn": Layout(
        "Instruction",
        """ID TransTyp Typ GrpID AvgPxGrpID PostTrdTyp ExecOrClaimInd Side Qty QtyTyp AvgPx RndPx TrdDt ClrDt BizDt
        TxnTm TrdTyp MLegRptTyp SesID SesSub MtchID InptSrc InptDev Txt""",
        "Hdr OrdAlloc* AllExc* Instrmt Undly* Amt* Pty* Alloc*",
        """ID2 RefID CxlRplcRsn LinkID LinkTyp BkngRefID NoOrdsTyp PrevlyRpted ReversalInd MtchTyp LastMkt OrignDt PxTyp
        AvgParPx AvgPxInd AvgPxPrcsn Ccy SettlTyp SettlDt GrossTrdAmt NetMny PosEfct AutoAcceptInd TotNoAllocs
        LastFragment TrdSubTyp CustCpcty MsgEvtSrc VenueTyp VenuTyp GrpQty Stip Yield FinDetls""",
    ),
    "OrdAlloc": Layout("Order", "ClOrdID ClOrdID2", others="OrdID OrdID2 ListID Qty AvgPx BkngQty Pty"),
    "AllExc": Layout("Fill", "TrdID LastQty LastPx ExecID", others="ExecID2 FirmTrdID LastParPx LastCpcty"),
    "Alloc": Layout(
        "Allocation",
        "Qty CustCpcty IndAllocID IndAllocID2 TrdID2 OrigTrdID2 Txt",
        "Pty*",
        "Acct ActIDSrc Meth Px AvgPx Typ MtchStat ProcCode PosEfct ClrFeeInd NetMny Comm MiscFees ClrInst RegTrdID",
    ),
    "Pty": Layout("Party", "ID R Src", "Sub*", "Qual"),
    "Sub": Layout("Party's detail", "ID Typ"),
    "Amt": Layout("Amount", "Typ Amt Ccy", others="Rsn"),
    "TrdRegTS": Layout("Timestamp", "TS Typ", others="Src DskTyp DskTypSrc DskOrdHndlInst"),
    "RegTrdID": Layout("Regulatory ID", "ID Src Typ Evnt LegRefID", others="Scope"),
    "AID": Layout("Other ID", "AltID AltIDSrc"),
    "Evnt": Layout("Event", "EventTyp Dt", others="Tm Px Txt"),
    "TrdCaptRptAck": Layout("Acknowledgement"),
    "AllocInstrctnAck": Layout("Answer to an instruction"),
    "AllocInstrctnAlert": Layout("Group alert"),
    "AllocRpt": Layout("Allocation report"),
    "AllocAck": Layout("Allocation"),
    "PosRpt": Layout("Position report"),
    "BizMsgRej": Layout("Message not taken"),
    "Undlys": Layout("Underlyings"),
}

_ALLOCATION_MESSAGES = ("AllocInstrctn", "AllocInstrctnAck", "AllocInstrctnAlert", "AllocRpt")

# An attribute's name in words, then its format, its codes, or both. `Tag.Name` overrides a bare `Name`.
ATTRIBUTES: dict[str, str | tuple[Any, ...]] = {
    "FIXML.v": "FIX version",
    "FIXML.xv": ("Extension pack", formats.DIGITS),
    "FIXML.cv": "House's own version",
    "FIXML.s": "Date of the schema",
    "RptID": "Message ID",
    "RptRefID": "Answers request",
    "TransTyp": ("Action", codes.TRANS_TYP),
    "RptTyp": ("Purpose", _with(codes.RPT_TYP, Unused.CANCEL, Unused.NOTIFICATION)),
    "TrdTyp": ("Trade type", Codes(codes.TRADE_TYPE.meanings | ice.BILLED.meanings)),
    "TrdTyp2": ("Second trade type", formats.DIGITS),
    "TrdSubTyp": ("Trade sub-type", formats.DIGITS, Codes.own(ice.TrdSubTyp)),
    "PxSubTyp": ("Price is", Codes.own(ice.PxSubTyp)),
    "AsOfInd": ("As of an earlier day", formats.DIGITS),
    "CopyMsgInd": ("Copy", formats.FLAG),
    "RejTxt": "Refused because",
    "LinkID": "Average-price ID, older name",
    "ClOrdID2": "Side's own ID",
    "AgrsrInd": ("Aggressor", formats.FLAG),
    "TrnsfrRsn": ("Transfer reason", formats.TEXT, codes.REASON),
    "MtchID": "Match ID",
    "ExecID": "Execution ID",
    "PxTyp": ("Price type", codes.PRICE_TYPE),
    "TrdDt": ("Trade date", formats.DATE),
    "BizDt": ("Business date", formats.DATE),
    "MLegRptTyp": ("Outright or spread", Codes.own(codes.MLegRptTyp)),
    "MtchStat": ("Match status", Codes.own(codes.MtchStat)),
    "MsgEvtSrc": "Source system",
    "TrdRptStat": ("Status", Codes.own(codes.TrdRptStat)),
    "TrdID": "Trade ID",
    "TrdID2": "Secondary trade ID",
    "LastQty": ("Quantity", formats.LOTS),
    "QtyTyp": ("Quantity counts", codes.QTY_TYP),
    "LastPx": ("Price", formats.NUMBER),
    "TxnTm": ("Time of the action", formats.TIME),
    "SettlCcy": ("Settlement currency", formats.CURRENCY),
    "TrdHandlInst": ("Matched by", cme.HANDLING),
    "PxNeg": "Price negotiation",
    "OrigTrdDt": ("Original trade date", formats.DATE),
    "OrigTrdID": "Original trade",
    "VenueTyp": ("Venue", codes.VENUE),
    "VenuTyp": ("Venue, older spelling", codes.VENUE),
    "LastUpdateTm": ("Last updated", formats.TIME),
    "RejRsn": ("Refused because", Codes.own(codes.RejRsn)),
    "Txt": "Text",
    "RefMsgTyp": "Kind of message",
    "BizRejRefID": "Answers request",
    "BizRejRsn": ("Refused because", Codes.own(codes.BizRejRsn)),
    "Snt": ("Sent", formats.TIME),
    "SID": "From",
    "TID": "To",
    "SSub": "From exchange",
    "TSub": "To exchange",
    "SeqNum": ("Number in the feed", formats.DIGITS),
    "Sym": "Symbol",
    "Instrmt.ID": "Clearing code",
    "Undly.ID": "Clearing code",
    "CFI": ("CFI code", formats.CFI),
    "SecTyp": ("Product type", _with(codes.SECURITY_TYPE, Unused.RATE_SWAP)),
    **{f"{tag}.Src": "Code given by" for tag in ("Instrmt", "Undly", "Leg")},
    "UOM": "Unit",
    "MMY": ("Month", formats.PERIOD),
    "MatDt": ("Expires", formats.DATE),
    "StrkPx": ("Strike", formats.NUMBER),
    "Mult": ("Multiplier", formats.NUMBER),
    "Exch": "Exchange",
    "PxQteCcy": ("Currency", formats.CURRENCY),
    "PutCall": ("Put or call", codes.PUT_CALL),
    "CpnRt": ("Coupon rate", formats.NUMBER),
    "IntAcrl": ("Accrues from", formats.DATE),
    "CpnPmt": ("Next coupon", formats.DATE),
    "Snrty": "Seniority",
    "RstrctTyp": "Restructuring",
    "Side": ("Buy or sell", codes.SIDE),
    "SideQty": ("Side's quantity", formats.LOTS),
    "ClOrdID": "Order ID",
    "InptSrc": (
        "Trade entered",
        formats.TEXT,
        _with(Codes(cme.SOURCE.meanings | Codes.own(ice.Source).meanings), Unused.FIRM, Unused.GLOBEX),
    ),
    "InptDev": ("This action", formats.TEXT, codes.DEVICE),
    "CustCpcty": ("CTI", codes.CTI),
    "OrdTyp": ("Order type", formats.CHARACTER, _with(_NO_CODES, Unused.MARKET)),
    "TmBkt": "Time bracket",
    "CustOrdHdlInst": ("Order was placed", formats.TEXT, _with(_NO_CODES, Unused.DESK, Unused.ELECTRONIC)),
    "SesSub": ("Session", codes.VENUE),
    "SesID": ("Trading hours", codes.SESSION),
    "ExecTyp": ("Clearing", formats.CHARACTER, Codes.own(cme.ExecTyp)),
    "TTyp": "Kind of recipient",
    "SubTyp": "Kind of spread",
    "Leg.ID": "Clearing code",
    "Strk": ("Strike", formats.NUMBER),
    "Mat": ("Expires", formats.DATE),
    "RefID": "Leg's ID",
    "LegNo": ("Leg number", formats.DIGITS),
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
    "Qty": ("Quantity", formats.LOTS),
    "AllocInstrctnAlert.Qty": ("Change in quantity", formats.NUMBER),
    "GrpQty": ("Group's quantity", formats.NUMBER),
    "AvgPx": ("Average price", formats.NUMBER),
    "RndPx": ("Rounded price", formats.NUMBER),
    "RndPX": ("Rounded price, other spelling", formats.NUMBER),
    "ClrDt": ("Business date", formats.DATE),
    "IndAllocID": "Executing firm's own ID",
    "IndAllocID2": "Allocation ID",
    "OrigTrdID2": "Original trade",
    "ReqTyp": ("Reports", Codes.own(positions.PosReqTyp)),
    "SetSesID": ("As of", Codes.own(positions.SettlSessID)),
    "Ccy": ("Currency", formats.CURRENCY),
    "Pty.R": ("Role", Codes(_with(Codes.own(codes.Party), Unused.TRADING_FIRM).meanings | codes.JOB.meanings)),
    "Pty.Src": "Kind of ID",
    "Sub.Typ": ("Type", _with(Codes.own(codes.Sub), Unused.NAME)),
    "Amt.Typ": ("Type", codes.AMOUNT_TYPE),
    "Amt": ("Amount", formats.NUMBER),
    "Qty.Typ": ("Type", Codes.own(positions.PosTyp)),
    "TrdRegTS.Typ": ("Type", formats.DIGITS, Codes.own(codes.Timestamp)),
    "TS": ("Timestamp", formats.TIME),
    "AltIDSrc": ("Kind of ID", formats.TEXT, Codes.own(cme.AltIdSource)),
    "EventTyp": ("Event", formats.DIGITS, Codes.own(cme.SwapEvent)),
    "Dt": ("Date", formats.DATE),
    "RegTrdID.ID": "ID",
    "RegTrdID.Src": "Namespace",
    "RegTrdID.Typ": "Type",
    "RegTrdID.Evnt": "Event",
}

# Elements that are shown as one line: the attribute whose code gives its label, and those that give its value.
ONE_LINERS = {
    "Pty": ("R", ("ID",)),
    "Sub": ("Typ", ("ID",)),
    "Amt": ("Typ", ("Amt", "Ccy")),
    "Qty": ("Typ", ("Long", "Short")),
    "TrdRegTS": ("Typ", ("TS",)),
    "AID": ("AltIDSrc", ("AltID",)),
    "Evnt": ("EventTyp", ("Dt",)),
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


@lru_cache(maxsize=1024)
def attribute(tag: str, name: str) -> Attribute:
    """Of one that has no definition, the words are its name."""
    match ATTRIBUTES.get(f"{tag}.{name}") or ATTRIBUTES.get(name, name):
        case str(words):
            return Attribute(words)
        case (words, Codes() as known):
            return Attribute(words, None, known)
        case defined:
            return Attribute(*defined)


def is_defined(tag: str, name: str) -> bool:
    return f"{tag}.{name}" in ATTRIBUTES or name in ATTRIBUTES or name in ONE_LINERS.get(tag, ("", ()))[1]


def title_of(tag: str) -> str:
    return ELEMENTS[tag].title if tag in ELEMENTS else tag
