"""The checks of a message's header that come before its sequence number, and the fields by which a reject names it."""

from datetime import datetime, timedelta

from console.fix.codes import Flag, MsgType, SessionReject
from console.fix.fields import Tag
from console.fix.frames import VERSION, Frame
from console.fix.messages import Fault
from console.fix.models import FixSession
from console.fix.outbox import COMP_ID, SUB_ID
from console.fix.values import read_moment

MAX_CLOCK_SKEW = timedelta(minutes=2)

_ROUTES = [
    (Tag.OnBehalfOfCompID, Tag.DeliverToCompID),
    (Tag.OnBehalfOfSubID, Tag.DeliverToSubID),
    (Tag.OnBehalfOfLocationID, Tag.DeliverToLocationID),
]


def check_header(frame: Frame, session: FixSession, now: datetime, *, strict: bool = False) -> None:
    """Unless `strict`, a missing or malformed field passes. `parse` rejects it later, without ending the session."""
    agreed = {
        Tag.SenderCompID: session.comp_id,
        Tag.SenderSubID: session.user_id,
        Tag.TargetCompID: COMP_ID,
        Tag.TargetSubID: SUB_ID,
    }
    for tag, value in agreed.items():
        if frame[tag] != value and (strict or frame[tag]):
            raise Fault(SessionReject.COMP_ID, tag)
    sent = frame.well_formed(Tag.SendingTime)
    if (strict and not sent) or (sent and abs(read_moment(sent) - now) > MAX_CLOCK_SKEW):
        raise Fault(SessionReject.SENDING_TIME, Tag.SendingTime)


def is_logon_of(frame: Frame, session: FixSession, now: datetime) -> bool:
    """Whether it is this session's Logon, and so may be answered."""
    try:
        check_header(frame, session, now, strict=True)
    except Fault:
        return False
    return (frame[Tag.BeginString], frame[Tag.MsgType]) == (VERSION, MsgType.LOGON)


def check_poss_dup(frame: Frame) -> None:
    """A possible duplicate needs an OrigSendingTime, unless it is a gap fill, which was never sent before."""
    if frame[Tag.PossDupFlag] != Flag.YES or frame[Tag.MsgType] == MsgType.SEQUENCE_RESET:
        return
    if not frame[Tag.OrigSendingTime]:
        raise Fault(SessionReject.MISSING, Tag.OrigSendingTime)
    first, again = frame.well_formed(Tag.OrigSendingTime), frame.well_formed(Tag.SendingTime)
    if first and again and read_moment(first) > read_moment(again):
        raise Fault(SessionReject.SENDING_TIME, Tag.OrigSendingTime)


def reject_references(frame: Frame) -> list[tuple[Tag, str]]:
    """The fields by which a reject names the message, with its OnBehalfOf and DeliverTo fields swapped."""
    reversed_route = [(to, frame.well_formed(of)) for route in _ROUTES for of, to in (route, route[::-1])]
    return [*reversed_route, (Tag.RefSeqNum, frame[Tag.MsgSeqNum]), (Tag.RefMsgType, frame.well_formed(Tag.MsgType))]
