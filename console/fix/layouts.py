"""Which fields each message and repeating group holds."""

import re
from dataclasses import dataclass
from functools import cached_property

from console.fix.codes import MsgType
from console.fix.fields import Tag


@dataclass(frozen=True)
class Layout:
    name: str
    # The first of these starts each entry of a group.
    required: tuple[Tag, ...]
    optional: tuple[Tag, ...]

    @cached_property
    def tags(self) -> tuple[Tag, ...]:
        return (*self.required, *self.optional)


def _layout(name: str, required: str, optional: str = "") -> Layout:
    return Layout(name, tuple(Tag[each] for each in required.split()), tuple(Tag[each] for each in optional.split()))


_TEXT = "Text EncodedTextLen EncodedText"

HEADER = _layout(
    "Header",
    "BeginString BodyLength MsgType SenderCompID TargetCompID MsgSeqNum SendingTime SenderSubID TargetSubID",
    """SenderLocationID TargetLocationID OnBehalfOfCompID OnBehalfOfSubID OnBehalfOfLocationID
    DeliverToCompID DeliverToSubID DeliverToLocationID PossDupFlag PossResend OrigSendingTime
    XmlDataLen XmlData MessageEncoding LastMsgSeqNumProcessed""",
)
TRAILER = _layout("Trailer", "CheckSum", "SignatureLength Signature")

GROUPS = {
    Tag.NoSides: _layout("Side", "Side OrderID", f"NoPartyIDs OrderCapacity Commission CommType {_TEXT}"),
    Tag.NoPartyIDs: _layout("Party", "PartyID PartyIDSource PartyRole", "NoPartySubIDs"),
    Tag.NoPartySubIDs: _layout("Branch", "PartySubID", "PartySubIDType"),
    Tag.NoSecurityAltID: _layout("OtherName", "SecurityAltID SecurityAltIDSource"),
    Tag.OriginalNoPartyIDs: _layout("EarlierParty", "OriginalPartyID", "OriginalPartyIDSource OriginalPartyRole"),
}

SESSION_MESSAGES: dict[str, Layout] = {
    MsgType.HEARTBEAT: _layout("Heartbeat", "", "TestReqID"),
    MsgType.TEST_REQUEST: _layout("TestRequest", "TestReqID"),
    MsgType.RESEND_REQUEST: _layout("ResendRequest", "BeginSeqNo EndSeqNo"),
    MsgType.REJECT: _layout("Reject", "RefSeqNum", f"RefTagID RefMsgType SessionRejectReason {_TEXT}"),
    MsgType.SEQUENCE_RESET: _layout("SequenceReset", "NewSeqNo", "GapFillFlag"),
    MsgType.LOGOUT: _layout("Logout", "", _TEXT),
    MsgType.LOGON: _layout(
        "Logon",
        "EncryptMethod HeartBtInt",
        """RawDataLength RawData ResetSeqNumFlag NextExpectedMsgSeqNum MaxMessageSize TestMessageIndicator
        Username Password""",
    ),
}

MESSAGES: dict[str, Layout] = {
    **SESSION_MESSAGES,
    MsgType.BUSINESS_REJECT: _layout(
        "BusinessMessageReject",
        "RefMsgType BusinessRejectReason",
        f"RefSeqNum BusinessRejectRefID {_TEXT} CopyMsgIndicator",
    ),
    # A field whose absence has a reject code of its own, such as the price, is optional here: the rules refuse it.
    MsgType.REPORT: _layout(
        "TradeCaptureReport",
        "TradeReportID TradeReportTransType TradeReportType PreviouslyReported LastQty TradeDate TransactTime NoSides",
        """MessageEventSource TradeReportRefID SecondaryFirmTradeID TradeID ControlDate OrigTradeID OrigControlDate
        AsOfIndicator SecurityID SecurityIDSource NoSecurityAltID LastPx SettlDate Memo OverrideFlag LockedInIndicator
        SpecialProcessingFlag TradeModifier1 TradeModifier2 TradeModifier3 TradeModifier4 TradingMarketIndicator
        SpecialPriceIndicator OriginalNoPartyIDs ExecutionTime PreparationTime CopyMsgIndicator""",
    ),
    MsgType.REPORT_REJECT: _layout(
        "TradeCaptureReportAck",
        "TradeReportID TradeReportTransType TradeReportType ExecType TrdRptStatus SecurityID SecurityIDSource",
        "TradeReportRejectReason Text BranchOfficeCodeSequenceNumber CopyMsgIndicator",
    ),
}

# The session accepts any value in these: a wrong one has a TRACE reject code of its own, or is the client's to choose.
OPEN_CODES = {
    *(Tag.Side, Tag.OrderCapacity, Tag.AsOfIndicator, Tag.OverrideFlag, Tag.SpecialPriceIndicator),
    *(Tag.TradeModifier3, Tag.TradeModifier4, Tag.TradingMarketIndicator),
    *(Tag.SessionRejectReason, Tag.BusinessRejectReason),
}


def is_standard_type(msg_type: str) -> bool:
    return bool(re.fullmatch(r"[0-9A-HJ-NP-TV-Za-z]|A[A-Z]|B[A-H]", msg_type))


def is_standard_tag(tag: int) -> bool:
    return 1 <= tag <= 956
