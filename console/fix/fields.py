"""Every field that the gateway knows: the one source of its checks, its dictionary, its plain words and its FIXML."""

from enum import IntEnum
from typing import Self

from django.db.models import TextChoices

from console.fix import codes
from console.fix.codes import Only
from console.fix.values import Kind


class Tag(IntEnum):
    kind: Kind
    label: str
    # The field's attribute in FIXML, or for a group its element. If this is empty, the FIX name is used.
    fixml: str
    choices: type[TextChoices] | None

    def __new__(
        cls,
        tag: int,
        kind: Kind = Kind.TEXT,
        label: str = "",
        fixml: str = "",
        choices: type[TextChoices] | None = None,
    ) -> Self:
        field = int.__new__(cls, tag)
        field._value_, field.kind, field.label, field.fixml, field.choices = tag, kind, label, fixml, choices
        return field

    BeginString = 8
    BodyLength = 9, Kind.LENGTH
    MsgType = 35
    SenderCompID = 49, Kind.TEXT, "From", "SID"
    SenderSubID = 50, Kind.TEXT, "From desk or user", "SSub"
    SenderLocationID = 142, Kind.TEXT, "From place", "SLoc"
    TargetCompID = 56, Kind.TEXT, "To", "TID"
    TargetSubID = 57, Kind.TEXT, "To desk or user", "TSub"
    TargetLocationID = 143, Kind.TEXT, "To place", "TLoc"
    OnBehalfOfCompID = 115, Kind.TEXT, "On behalf of", "OBID"
    OnBehalfOfSubID = 116, Kind.TEXT, "On behalf of user", "OBSub"
    OnBehalfOfLocationID = 144, Kind.TEXT, "On behalf of place", "OBLoc"
    DeliverToCompID = 128, Kind.TEXT, "Deliver to", "D2ID"
    DeliverToSubID = 129, Kind.TEXT, "Deliver to user", "D2Sub"
    DeliverToLocationID = 145, Kind.TEXT, "Deliver to place", "D2Loc"
    MsgSeqNum = 34, Kind.SEQUENCE, "Number", "SeqNum"
    PossDupFlag = 43, Kind.FLAG, "Possibly a duplicate", "PosDup", codes.Flag
    PossResend = 97, Kind.FLAG, "Possibly sent before", "PosRsnd", codes.Flag
    SendingTime = 52, Kind.MOMENT, "Sent", "Snt"
    OrigSendingTime = 122, Kind.MOMENT, "First sent", "OrigSnt"
    MessageEncoding = 347, Kind.TEXT, "Encoding", "MsgEncd"
    LastMsgSeqNumProcessed = 369, Kind.SEQUENCE, "Last number handled"
    XmlDataLen = 212, Kind.LENGTH
    XmlData = 213, Kind.DATA
    SignatureLength = 93, Kind.LENGTH
    Signature = 89, Kind.DATA
    CheckSum = 10

    EncryptMethod = 98, Kind.INT, "", "", Only.Encryption
    HeartBtInt = 108, Kind.INT
    ResetSeqNumFlag = 141, Kind.FLAG
    NextExpectedMsgSeqNum = 789, Kind.SEQUENCE
    MaxMessageSize = 383, Kind.LENGTH
    TestMessageIndicator = 464, Kind.FLAG
    Username = 553
    Password = 554
    RawDataLength = 95, Kind.LENGTH
    RawData = 96, Kind.DATA
    TestReqID = 112
    BeginSeqNo = 7, Kind.SEQUENCE
    EndSeqNo = 16, Kind.SEQUENCE
    GapFillFlag = 123, Kind.FLAG
    NewSeqNo = 36, Kind.SEQUENCE
    RefSeqNum = 45, Kind.SEQUENCE
    RefTagID = 371, Kind.INT
    RefMsgType = 372
    SessionRejectReason = 373, Kind.INT, "", "", codes.SessionReject
    BusinessRejectRefID = 379
    BusinessRejectReason = 380, Kind.INT, "", "", codes.BusinessReject
    Text = 58, Kind.TEXT, "Note", "Txt"
    EncodedTextLen = 354, Kind.LENGTH
    EncodedText = 355, Kind.DATA

    MessageEventSource = 1011, Kind.TEXT, "News", "MsgEvtSrc", codes.Event
    TradeReportID = 571, Kind.TEXT, "Message ID", "RptID"
    TradeReportRefID = 572, Kind.TEXT, "Refers to", "RptRefID"
    SecondaryFirmTradeID = 1042, Kind.TEXT, "Contra's reference", "FirmTrdID2"
    TradeID = 1003, Kind.TEXT, "Control number", "TrdID"
    ControlDate = 22011, Kind.DATE, "Control date"
    OrigTradeID = 1126, Kind.TEXT, "Earlier control number", "OrigTrdID"
    OrigControlDate = 22012, Kind.DATE, "Earlier control date"
    TradeReportTransType = 487, Kind.INT, "Action", "TransTyp", codes.TransType
    TradeReportType = 856, Kind.INT, "Kind", "RptTyp", codes.ReportType
    PreviouslyReported = 570, Kind.FLAG, "Reported before", "PrevlyRpted", codes.Flag
    AsOfIndicator = 1015, Kind.INT, "As-of", "AsOfInd", codes.AsOf
    SecurityID = 48, Kind.TEXT, "Bond", "ID"
    SecurityIDSource = 22, Kind.TEXT, "Named by", "Src", codes.Source
    NoSecurityAltID = 454, Kind.COUNT, "Other name", "AID"
    SecurityAltID = 455, Kind.TEXT, "Also called", "AltID"
    SecurityAltIDSource = 456, Kind.TEXT, "Named by", "AltIDSrc", codes.Source
    LastQty = 32, Kind.QUANTITY, "Face amount", "LastQty"
    LastPx = 31, Kind.PRICE, "Price", "LastPx"
    TradeDate = 75, Kind.DATE, "Trade date", "TrdDt"
    TransactTime = 60, Kind.MOMENT, "Made", "TxnTm"
    SettlDate = 64, Kind.DATE, "Settlement date", "SettlDt"
    NoSides = 552, Kind.COUNT, "Side", "RptSide"
    Side = 54, Kind.CHAR, "Side", "Side", codes.SideCode
    OrderID = 37, Kind.TEXT, "Order", "OrdID"
    NoPartyIDs = 453, Kind.COUNT, "Party", "Pty"
    PartyID = 448, Kind.TEXT, "Party", "ID"
    PartyIDSource = 447, Kind.CHAR, "Named by", "Src", Only.PartySource
    PartyRole = 452, Kind.INT, "Role", "R", codes.PartyRole
    NoPartySubIDs = 802, Kind.COUNT, "Branch", "Sub"
    PartySubID = 523, Kind.TEXT, "Branch", "ID"
    PartySubIDType = 803, Kind.INT, "Kind", "Typ", Only.SubType
    OrderCapacity = 528, Kind.CHAR, "Capacity", "Cpcty", codes.Capacity
    Commission = 12, Kind.AMOUNT, "Commission", "Comm"
    CommType = 13, Kind.CHAR, "Commission in", "CommTyp", Only.Commission
    Memo = 5149, Kind.TEXT, "Reason for the price"
    OverrideFlag = 9854, Kind.TEXT, "Price override", "", codes.Flag
    LockedInIndicator = 22013, Kind.FLAG, "Locked in", "", codes.Flag
    SpecialProcessingFlag = 22005, Kind.TEXT, "Position transfer", "", codes.Flag
    TradeModifier1 = 22001, Kind.TEXT, "Reserved"
    TradeModifier2 = 22002, Kind.TEXT, "Reserved"
    TradeModifier3 = 22003, Kind.TEXT, "Timing", "", codes.Modifier
    TradeModifier4 = 22004, Kind.TEXT, "Pricing", "", Only.Pricing
    TradingMarketIndicator = 22016, Kind.TEXT, "Market", "", codes.Market
    SpecialPriceIndicator = 22006, Kind.TEXT, "Special price", "", codes.Flag
    ExecutionTime = 22007, Kind.TIME, "Executed"
    PreparationTime = 22009, Kind.TIME, "Prepared"
    OriginalNoPartyIDs = 20453, Kind.COUNT, "Earlier party", "OrigPty"
    OriginalPartyID = 20448, Kind.TEXT, "Party", "ID"
    OriginalPartyIDSource = 20447, Kind.CHAR, "Named by", "Src", Only.PartySource
    OriginalPartyRole = 20452, Kind.INT, "Role", "R", codes.PartyRole
    CopyMsgIndicator = 797, Kind.FLAG, "Drop copy", "CopyMsgInd", codes.Flag
    ExecType = 150, Kind.CHAR, "Outcome", "ExecTyp", Only.Execution
    TrdRptStatus = 939, Kind.INT, "Status", "TrdRptStat", Only.Status
    TradeReportRejectReason = 751, Kind.INT, "Reason", "RejRsn", codes.Reject
    BranchOfficeCodeSequenceNumber = 22015, Kind.TEXT, "Branch"


TAGS: dict[int, Tag] = {tag.value: tag for tag in Tag}

# A data field may hold any byte, so the field before it gives its length.
LENGTH_OF: dict[int, Tag] = {
    Tag.XmlData: Tag.XmlDataLen,
    Tag.Signature: Tag.SignatureLength,
    Tag.RawData: Tag.RawDataLength,
    Tag.EncodedText: Tag.EncodedTextLen,
}
