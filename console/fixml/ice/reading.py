"""Reads ICE's requests as commands."""

from dataclasses import replace

from console.clearing.choices import AmountType, PriceType, Reason, TradeType
from console.clearing.commands import (
    Booking,
    Cancel,
    Claim,
    Command,
    Instruction,
    Mark,
    PassThrough,
    Reject,
    Submit,
    Terms,
    Update,
    split_or_mark,
)
from console.clearing.profiles import PROFILES
from console.clearing.trades.amounts import amount_in_all
from console.fixml import parts, reading
from console.fixml.allocations.instructions import read_instruction, read_shares
from console.fixml.codes import Party, RptTyp, TransTyp
from console.fixml.documents import Message
from console.fixml.executions import read_execution
from console.fixml.ice.codes import (
    BILLED,
    BILLED_CABINET,
    BILLED_TAS_BLOCK,
    EXECUTION_PREFIX,
    NONE,
    REASON,
    TRADE_TYPE,
    WEIGHTED_AVERAGE,
)
from console.fixml.ice.headers import HOUSE
from console.fixml.ice.ignored import without_ignored
from console.fixml.nodes import Node
from console.fixml.requests import Request
from console.reference.models import Member
from console.refusals import Field, Refused, needed

# Either code may be left out where the other says enough.
KINDS: dict[object, type] = {
    (TransTyp.NEW, RptTyp.SUBMIT): Submit,
    **{(TransTyp.CANCEL, report): Cancel for report in (RptTyp.SUBMIT, None)},
    **dict.fromkeys([(TransTyp.UPDATE, RptTyp.SUBMIT), (TransTyp.UPDATE, None), (None, RptTyp.SUBMIT)], Update),
    **{(transaction, RptTyp.ACCEPT): Claim for transaction in (TransTyp.UPDATE, TransTyp.NEW, None)},
    **{(transaction, RptTyp.REJECT): Reject for transaction in (TransTyp.UPDATE, TransTyp.NEW, None)},
}


def read(message: Message, sender: Member, token: str = "") -> Request:
    return reading.read(message, token, lambda node: _trade_report(node, sender), _instruction)


def _instruction(message: Node) -> Instruction:
    instruction = read_instruction(message)
    # The residual is quoted by the lot and cut to the cent, so it cannot be checked against the books.
    return replace(instruction, terms=replace(instruction.terms, residual=None))


def _trade_report(message: Node, sender: Member) -> Command:
    advice = "Send 0 and 0 to submit, 2 and 0 to change, 1 and 0 to cancel, RptTyp 2 to accept, or 3 to decline."
    kind, trade_id = reading.kind_of(message, KINDS, advice), message.text("TrdID")
    names_a_side = None if (trade_id or "").startswith(EXECUTION_PREFIX) else trade_id
    execution = reading.execution_kind(kind, message, names_a_side)
    message = without_ignored(message, names_a_trade=bool(trade_id) and not execution)
    side, zone = message.first("RptSide"), sender.house.zone
    terms, booking = read_terms(message), read_booking(message)
    if execution:
        executed_at = message.moment("TxnTm", Field.EXECUTED_AT, zone)
        command = read_execution(execution, message, terms, zone, _mark)
        return replace(command, executed_at=executed_at or command.executed_at, pass_through=read_pass_through(message))
    if kind is Submit and not trade_id:
        mark = _mark(message)
        if mark.give_up or (mark.average and terms.trade_type != TradeType.TRANSFER):
            raise Refused(Field.MARK, reading.MARKED_LATER)
        averaged = mark.average or message.text("TrdTyp2") == WEIGHTED_AVERAGE
        return Submit(
            terms,
            replace(booking, reason=booking.reason or (Reason.AVERAGE_PRICE if averaged else None)),
            execution_id=message.text("ExecID"),
            executed_at=message.moment("TxnTm", Field.EXECUTED_AT, zone),
            original_id=message.text("OrigTrdID"),
            receivers=read_shares(side, message),
            pass_through=read_pass_through(message),
        )
    trade_id = needed(trade_id, Field.TRADE_ID, "The trade's ID is needed.")
    if kind is Claim:
        return Claim(trade_id, terms, booking=booking)
    if kind is Reject:
        return Reject(trade_id, terms, note=reading.note_of(message))
    if kind is Cancel:
        return Cancel(trade_id, terms)
    mark = _mark(message, trade_id)
    if mark.give_up is None and terms.trade_type != TradeType.TRANSFER and read_shares(side, message):
        raise Refused(Field.MARK, "To give up or split by these Allocs, send AllocInd 2 with them.")
    if (mark.give_up, mark.average, mark.average_id) != (None, None, None):
        return split_or_mark(replace(mark, terms=terms, booking=booking))
    if kind is Submit:
        raise Refused(Field.TRADE_ID, "A new trade has no ID yet. To change one, send TransTyp 2.")
    return Update(trade_id, terms, booking=booking)


def _mark(message: Node, trade_id: str = "", side: Node | None = None) -> Mark:
    return replace(reading.read_mark(message, trade_id, side), average_id=_average_id(message, side))


def _average_id(message: Node, side: Node | None = None) -> str | None:
    """An empty one is kept, since it takes the trade out of its group. Of two sides, each can have its own."""
    nodes = (side, message) if side else (message, message.first("RptSide"))
    places = ((node.element, name) for name in ("AvgPxGrpID", "LinkID") for node in nodes)
    return next((part.get(name, "").strip() for part, name in places if name in part.attrib), None)


def read_pass_through(message: Node) -> PassThrough:
    code, qualified = message.text("TrdTyp"), message.text("TrdTyp2") != WEIGHTED_AVERAGE
    second = message.code("TrdTyp2", TRADE_TYPE, Field.TRADE_TYPE) if qualified else None
    return PassThrough(
        second_type=TradeType.BLOCK if code == BILLED_TAS_BLOCK else second,
        billed=code in BILLED.meanings,
        average_price=message.decimal("AvgPx", Field.AVERAGE_PRICE),
        rounded_price=message.decimal("RndPX" if message.text("RndPX") else "RndPx", Field.ROUNDED_PRICE),
        average_id=_average_id(message),
    )


def read_terms(message: Node) -> Terms:
    terms, side = reading.read_terms(message, TRADE_TYPE), message.first("RptSide")
    each, amounts = terms.amounts.get(AmountType.RESIDUAL), {}
    if each is not None and terms.quantity:
        amounts[AmountType.RESIDUAL] = amount_in_all(each, terms.quantity, PROFILES[HOUSE])
    return replace(
        terms,
        price_type=PriceType.FIXED_CABINET if message.text("TrdTyp") == BILLED_CABINET else terms.price_type,
        amounts=amounts,
        residual_each=None if terms.quantity else each,
        opposite_firm=side.party(Party.OPPOSITE_CLEARING_FIRM).text("ID") or terms.opposite_firm,
    )


def read_booking(message: Node) -> Booking:
    booking = parts.read_booking(message.first("RptSide"))
    order_id = None if booking.order_id == NONE else booking.order_id
    return replace(booking, order_id=order_id, reason=message.code("TrnsfrRsn", REASON, Field.REASON))
