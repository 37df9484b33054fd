"""What a session asks of a header before it looks at the number, and how it refers back to one."""

from datetime import datetime, timedelta

from console.fix.codes import Flag, MsgType, SessionReject
from console.fix.fields import Tag
from console.fix.frames import VERSION, Frame
from console.fix.messages import Fault
from console.fix.models import FixSession
from console.fix.outbox import COMP_ID, SUB_ID
from console.fix.values import read_moment

CLOCKS_MAY_DIFFER_BY = timedelta(minutes=2)

_ROUTES = [
    (Tag.OnBehalfOfCompID, Tag.DeliverToCompID),
    (Tag.OnBehalfOfSubID, Tag.DeliverToSubID),
    (Tag.OnBehalfOfLocationID, Tag.DeliverToLocationID),
]


def check_header(frame: Frame, session: FixSession, now: datetime, *, whole: bool = False) -> None:
    """Unless it must be whole, a field that is missing or malformed is left for the layout's milder Reject."""
    agreed = {
        Tag.SenderCompID: session.comp_id,
        Tag.SenderSubID: session.user_id,
        Tag.TargetCompID: COMP_ID,
        Tag.TargetSubID: SUB_ID,
    }
    for tag, value in agreed.items():
        if frame[tag] != value and (whole or frame[tag]):
            raise Fault(SessionReject.COMP_ID, tag)
    sent = frame.fitting(Tag.SendingTime)
    if abs(read_moment(sent) - now) > CLOCKS_MAY_DIFFER_BY if sent else whole:
        raise Fault(SessionReject.SENDING_TIME, Tag.SendingTime)


def identifies(frame: Frame, session: FixSession, now: datetime) -> bool:
    """Whether it is this session's Logon, and so may be answered."""
    try:
        check_header(frame, session, now, whole=True)
    except Fault:
        return False
    return (frame[Tag.BeginString], frame[Tag.MsgType]) == (VERSION, MsgType.LOGON)


def check_repeat(frame: Frame) -> None:
    """A possible duplicate says when it was first sent. A gap fill never was."""
    if frame[Tag.PossDupFlag] != Flag.YES or frame[Tag.MsgType] == MsgType.SEQUENCE_RESET:
        return
    if not frame[Tag.OrigSendingTime]:
        raise Fault(SessionReject.MISSING, Tag.OrigSendingTime)
    first, again = frame.fitting(Tag.OrigSendingTime), frame.fitting(Tag.SendingTime)
    if first and again and read_moment(first) > read_moment(again):
        raise Fault(SessionReject.SENDING_TIME, Tag.OrigSendingTime)


def way_back(frame: Frame) -> list[tuple[Tag, str]]:
    """The fields with which a reject names a message, and returns to whoever that was sent for."""
    turned = [(to, frame.fitting(of)) for route in _ROUTES for of, to in (route, route[::-1])]
    return [*turned, (Tag.RefSeqNum, frame[Tag.MsgSeqNum]), (Tag.RefMsgType, frame.fitting(Tag.MsgType))]
