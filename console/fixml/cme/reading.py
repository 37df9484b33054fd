"""Reads CME's requests as commands."""

from dataclasses import replace
from datetime import tzinfo

from console.clearing.choices import Handling, TradeType
from console.clearing.commands import (
    Booking,
    Cancel,
    Claim,
    Command,
    Reject,
    Submit,
    Terms,
    Update,
)
from console.fixml import codes, parts, reading
from console.fixml.allocations.instructions import read_instruction
from console.fixml.cme.codes import HANDLING, REASON, TRADE_TYPE
from console.fixml.codes import Party, RptTyp, Sub, Timestamp, TransTyp
from console.fixml.documents import Message
from console.fixml.drafts import REQUESTS
from console.fixml.executions import read_execution
from console.fixml.nodes import Node
from console.fixml.requests import Request
from console.reference.models import Member
from console.refusals import Field, Refused, needed

KINDS: dict[object, type] = {
    **{REQUESTS[kind]: kind for kind in (Submit, Update, Cancel, Claim, Reject)},
    # A claiming firm may send its allege back as it came, with its own account filled in.
    (TransTyp.UPDATE, RptTyp.ALLEGE): Update,
}


def read(message: Message, sender: Member, token: str = "") -> Request:
    return reading.read(message, token, lambda node: _trade_report(node, sender), read_instruction)


def _trade_report(message: Node, sender: Member) -> Command:
    advice = "Send 0 and 0 to submit, 2 and 0 to update, 1 and 0 to cancel, 2 and 2 to claim, or 2 and 3 to reject."
    kind, trade_id = reading.kind_of(message, KINDS, advice), message.text("TrdID") or message.text("TrdID2")
    # The TrdID2 that a platform is given stands for the whole execution, not for a side.
    names_a_side = message.text("TrdID") if sender.role == Member.Role.PLATFORM else trade_id
    if execution := reading.execution_kind(kind, message, names_a_side):
        return read_execution(execution, message, read_terms(message), sender.house.zone, reading.read_mark)
    if not trade_id and reading.read_mark(message, "").turns_on:
        raise Refused(Field.MARK, reading.MARKED_LATER)
    if kind is Submit and not trade_id:
        return _submit(message, sender.house.zone)
    return _on_side(kind, message, needed(trade_id, Field.TRADE_ID, "The trade's ID is needed."))


def _submit(message: Node, zone: tzinfo) -> Submit:
    side = message.first("RptSide")
    return Submit(
        read_terms(message),
        read_booking(message),
        _claiming(side),
        auto_accept=message.text("TrdHandlInst") == HANDLING(Handling.AUTO_ACCEPT),
        execution_id=message.text("ExecID"),
        executed_at=side.first("TrdRegTS", Typ=Timestamp.EXECUTION).moment("TS", Field.EXECUTED_AT, zone),
        original_id=message.text("OrigTrdID"),
    )


def _on_side(kind: type, message: Node, trade_id: str) -> Command:
    side, terms, booking = message.first("RptSide"), read_terms(message), read_booking(message)
    if kind is Claim:
        return Claim(trade_id, terms, booking=booking)
    if kind is Reject:
        return Reject(trade_id, terms, note=reading.note_of(message))
    if kind is Cancel:
        return Cancel(trade_id, terms)
    mark = reading.read_mark(message, trade_id)
    if (mark.give_up, mark.average) != (None, None):
        return replace(mark, terms=terms, booking=booking, claiming=_claiming(side))
    if kind is Submit:
        raise Refused(Field.TRADE_ID, "A new trade has no ID yet. To change one, send TransTyp 2.")
    return Update(trade_id, terms, booking=booking, claiming=_claiming(side))


def read_terms(message: Node) -> Terms:
    return reading.read_terms(message, TRADE_TYPE)


def read_booking(message: Node) -> Booking:
    side = message.first("RptSide")
    booking = parts.read_booking(side)
    trade_type = message.text("TrdTyp")
    # OrdTyp is the reason of a transfer, and the order type of any other trade. An update may leave TrdTyp out.
    if trade_type:
        is_transfer = trade_type == codes.TRADE_TYPE(TradeType.TRANSFER)
    else:
        is_transfer = (side.text("OrdTyp") or message.text("TrnsfrRsn")) in REASON.meanings
    if not is_transfer:
        return booking
    reason = side.code("OrdTyp", REASON, Field.REASON) or message.code("TrnsfrRsn", REASON, Field.REASON)
    return replace(booking, reason=reason)


def _claiming(side: Node) -> Booking:
    account = side.party(Party.CLAIMING_ACCOUNT)
    return Booking(
        account=account.text("ID"),
        origin=account.first("Sub", Typ=Sub.ORIGIN).code("ID", codes.ORIGIN, Field.CLAIMING_ACCOUNT),
        cti=account.first("Sub", Typ=Sub.CTI).code("ID", codes.CTI, Field.CLAIMING_ACCOUNT),
    )
