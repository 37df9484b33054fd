"""Reads CME's requests as commands."""

from dataclasses import replace
from datetime import tzinfo

from console.clearing.commands import (
    Booking,
    Cancel,
    CancelExecution,
    Claim,
    Command,
    CorrectExecution,
    FromPlatform,
    Mark,
    Reject,
    ReportExecution,
    Submit,
    Terms,
    Update,
)
from console.clearing.words import Handling, TradeType
from console.fixml import codes, parts
from console.fixml.allocations.instructions import own_firm, read_instruction, read_shares
from console.fixml.cme.codes import HANDLING, REQUESTS
from console.fixml.codes import Party, RptTyp, Sub, Timestamp, TransTyp
from console.fixml.documents import Message
from console.fixml.elements import parsed
from console.fixml.executions import read_execution
from console.fixml.nodes import Node
from console.fixml.requests import Request
from console.reference.models import Member
from console.refusals import Field, Refused, needed

_KINDS: dict[object, type] = {
    **{REQUESTS[kind]: kind for kind in (Submit, Update, Cancel, Claim, Reject)},
    # A claiming firm may send its allege back as it came, with its own account filled in.
    (TransTyp.UPDATE, RptTyp.ALLEGE): Update,
}
_FROM_PLATFORM: dict[type, type[FromPlatform]] = {
    Submit: ReportExecution,
    Update: CorrectExecution,
    Cancel: CancelExecution,
}


def read(message: Message, sender: Member, token: str = "") -> Request:
    node = Node(parsed(message.text))
    try:
        command: Command | Refused = _command(node, sender)
    except Refused as refusal:
        command = refusal
    # In a platform's report, the firms of the sides are not the sender.
    firms = [] if isinstance(command, FromPlatform) else node.first("RptSide").all("Pty", R=Party.FIRM)
    named = [node.first("Hdr").text("SID"), message.batch_sender, own_firm(node), *(firm.text("ID") for firm in firms)]
    reference = node.text("RptID") or node.text("ID")
    return Request(command, node.element, message.text, reference, tuple(filter(None, named)), token)


def _command(message: Node, sender: Member) -> Command:
    if message.element.tag == "AllocInstrctn":
        return read_instruction(message)
    if message.element.tag != "TrdCaptRpt":
        tag = str(message.element.tag)[:40]
        raise Refused(Field.MESSAGE, f"{tag} is not taken here. Send a TrdCaptRpt or an AllocInstrctn.")
    kind, sides, trade_id = _kind(message), message.all("RptSide"), message.text("TrdID") or message.text("TrdID2")
    if not trade_id and any(_mark(message, side, "").turns_on for side in sides):
        raise Refused(Field.MARK, "A trade is marked once it has cleared, by a report with its TrdID.")
    # The TrdID2 that a platform is given stands for the whole execution, not for a side.
    names_a_side = message.text("TrdID") if sender.role == Member.Role.PLATFORM else trade_id
    by_execution_id, zone = kind is not Submit and not names_a_side and message.text("ExecID"), sender.house.zone
    if kind in _FROM_PLATFORM and (len(sides) > 1 or by_execution_id):
        return read_execution(_FROM_PLATFORM[kind], message, read_terms(message), zone)
    if len(sides) > 1:
        raise Refused(Field.SENDER, "Report your own side only, in one RptSide.")
    if kind is Submit and not trade_id:
        return _submit(message, zone)
    return _on_side(kind, message, needed(trade_id, Field.TRADE_ID, "The trade's ID is needed."))


def _kind(message: Node) -> type:
    action = (
        message.code("TransTyp", codes.TRANS_TYP, Field.ACTION),
        message.code("RptTyp", codes.RPT_TYP, Field.ACTION),
    )
    advice = "Send 0 and 0 to submit, 2 and 0 to update, 1 and 0 to cancel, 2 and 2 to claim, or 2 and 3 to reject."
    return needed(_KINDS.get(action), Field.ACTION, advice)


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
        return Reject(trade_id, terms, note=message.text("Txt") or side.text("Txt") or message.text("RejTxt"))
    if kind is Cancel:
        return Cancel(trade_id, terms)
    mark = _mark(message, side, trade_id)
    if (mark.give_up, mark.average) != (None, None):
        return replace(mark, terms=terms, booking=booking, claiming=_claiming(side))
    if kind is Submit:
        raise Refused(Field.TRADE_ID, "A new trade has no ID yet. To change one, send TransTyp 2.")
    return Update(trade_id, terms, booking=booking, claiming=_claiming(side))


def _mark(message: Node, side: Node, trade_id: str) -> Mark:
    give_up = side.code("AllocInd", codes.GIVE_UP_MARK, Field.MARK)
    average = side.text("AvgPxInd") or message.text("AvgPxInd")
    if average not in (None, *codes.AvgPxInd):
        raise Refused(Field.MARK, "AvgPxInd must be 1 to average the trade, or 0 not to.")
    return Mark(
        trade_id,
        give_up=give_up,
        average=None if average is None else average != codes.AvgPxInd.OFF,
        average_id=side.text("AvgPxGrpID") or message.text("AvgPxGrpID"),
        shares=read_shares(side, message) if give_up else (),
    )


def read_terms(message: Node) -> Terms:
    side = message.first("RptSide")
    amounts, currency = parts.read_amounts(message)
    return Terms(
        contract=parts.read_contract(message.first("Instrmt")),
        trade_type=message.code("TrdTyp", codes.TRADE_TYPE, Field.TRADE_TYPE),
        direction=side.code("Side", codes.SIDE, Field.DIRECTION),
        quantity=message.integer("LastQty", Field.QUANTITY),
        price=message.decimal("LastPx", Field.PRICE),
        price_type=message.code("PxTyp", codes.PRICE_TYPE, Field.PRICE_TYPE),
        trade_date=message.day("TrdDt", Field.TRADE_DATE),
        original_date=message.day("OrigTrdDt", Field.ORIGINAL_DATE),
        amounts=amounts,
        currency=currency,
        opposite_firm=side.party(Party.OPPOSITE_FIRM).text("ID"),
    )


def read_booking(message: Node) -> Booking:
    side = message.first("RptSide")
    booking = parts.read_booking(side)
    kind = message.text("TrdTyp")
    # Only on a transfer is OrdTyp the reason; elsewhere it is the type of the order.
    stated = side.text("OrdTyp") or message.text("TrnsfrRsn") or ""
    if kind != codes.TRADE_TYPE(TradeType.TRANSFER) and (kind or not codes.REASON.words(stated)):
        return booking
    reason = side.code("OrdTyp", codes.REASON, Field.REASON) or message.code("TrnsfrRsn", codes.REASON, Field.REASON)
    return replace(booking, reason=reason)


def _claiming(side: Node) -> Booking:
    account = side.party(Party.CLAIMING_ACCOUNT)
    return Booking(
        account=account.text("ID"),
        origin=account.first("Sub", Typ=Sub.ORIGIN).code("ID", codes.ORIGIN, Field.CLAIMING_ACCOUNT),
        cti=account.first("Sub", Typ=Sub.CTI).code("ID", codes.CTI, Field.CLAIMING_ACCOUNT),
    )
