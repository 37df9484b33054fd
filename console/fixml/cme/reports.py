"""Writes what happened to a side, or to a platform's execution, as CME's trade report."""

from collections.abc import Iterator

from console.clearing.choices import Role, State, TradeType
from console.clearing.events import EventType, ExecutionEvent, SideEvent
from console.clearing.models import Allocation, AllocationSide, Execution, ReportedSide, Side, Trade
from console.fixml import codes, parts
from console.fixml.cme.codes import EVENT_SOURCE, EXECUTION_TYPE, HANDLING, SOURCE
from console.fixml.cme.headers import HOUSE, header, last_update, regulatory_id
from console.fixml.cme.instruments import write_leg, write_outright, write_spread
from console.fixml.codes import AvgPxInd, MLegRptTyp, MtchStat, Party, RptTyp, Timestamp, TransTyp, TrdRptStat
from console.fixml.elements import Element, Value, element
from console.fixml.envelopes import Envelope
from console.fixml.executions import write_person
from console.fixml.parts import party
from console.reference.models import Exchange, Member

_ACTIONS = {
    **dict.fromkeys((EventType.SUBMITTED, EventType.CLEARED), (TransTyp.NEW, RptTyp.SUBMIT)),
    **dict.fromkeys(
        (EventType.UPDATED, EventType.CORRECTED, EventType.MATCHED, EventType.MARKED, EventType.UNMARKED),
        (TransTyp.UPDATE, RptTyp.SUBMIT),
    ),
    **dict.fromkeys((EventType.REJECTED, EventType.OPPOSED), (TransTyp.UPDATE, RptTyp.REJECT)),
    EventType.ALLEGED: (TransTyp.NEW, RptTyp.ALLEGE),
    EventType.TERMS_CHANGED: (TransTyp.UPDATE, RptTyp.ALLEGE),
    EventType.CLAIMED: (TransTyp.UPDATE, RptTyp.ACCEPT),
    **dict.fromkeys((EventType.CANCELLED, EventType.BROKEN), (TransTyp.CANCEL, RptTyp.SUBMIT)),
}


def write_side(event: SideEvent, envelope: Envelope) -> Element:
    side, trade = event.subject, event.subject.trade
    product = trade.contract.product
    attributes = _attributes(event.type, side, trade, envelope)
    awaits_answer = side.role != Role.EXECUTING and side.state in (State.UNMATCHED, State.REJECTED)
    if awaits_answer and event.type in (EventType.UPDATED, EventType.CORRECTED):
        attributes["RptTyp"] = RptTyp.ALLEGE
    attributes |= {
        "TrdID": side.number,
        "TrdID2": side.secondary_id,
        "TrnsfrRsn": side.reason or None,
        "MLegRptTyp": MLegRptTyp.LEG if trade.leg else MLegRptTyp.OUTRIGHT,
        "OrigTrdID": trade.original.secondary_id if trade.original else None,
    }
    own = _report_side(
        side,
        side.opposite,
        trade,
        envelope,
        party(Party.CLAIMING_ACCOUNT, side.claiming_account or None, side.claiming_origin, side.claiming_cti),
        party(Party.CHANGED_BY, side.changed_by or None),
        *map(_alloc, event.allocations),
        regulatory_id(side.secondary_id),
        OrdTyp=side.reason or None,
        AllocInd=codes.GIVE_UP_MARK(side.mark) if side.mark else None,
        AvgPxInd=AvgPxInd.ON if side.averaged else None,
        AvgPxGrpID=side.average_id or None,
    )
    return element(
        "TrdCaptRptAck" if envelope.acknowledges else "TrdCaptRpt",
        header(envelope, product.exchange.firm_exchange),
        *envelope.once(write_outright, trade.instrument, trade.trade_date),
        *parts.write_amounts(side.amounts, product.currency),
        own,
        **attributes,
    )


def write_execution(event: ExecutionEvent, envelope: Envelope) -> Element:
    """Only what the platform reported, never what its firms have done since."""
    execution, (buyer, seller) = event.subject, event.subject.buyer_and_seller
    trade, shape = execution.legs[0].trade, MLegRptTyp.SPREAD if execution.is_spread else MLegRptTyp.OUTRIGHT
    attributes = _attributes(event.type, execution, trade, envelope)
    attributes |= {"TrdID2": trade.match_id, "MLegRptTyp": shape, "LastPx": execution.price}
    return element(
        "TrdCaptRptAck" if envelope.acknowledges else "TrdCaptRpt",
        header(envelope, trade.contract.product.exchange.firm_exchange),
        *_traded(execution, trade, envelope),
        _report_side(buyer, seller.member, trade, envelope, MLegRptTyp=shape),
        _report_side(seller, buyer.member, trade, envelope, MLegRptTyp=shape),
        **attributes,
    )


def _traded(execution: Execution, first: Trade, envelope: Envelope) -> Iterator[Element | None]:
    if execution.is_spread:
        yield write_spread(execution)
        yield from map(write_leg, execution.legs)
    else:
        yield from envelope.once(write_outright, first.instrument, first.trade_date)


def _attributes(event_type: EventType, subject: Side | Execution, trade: Trade, envelope: Envelope) -> dict[str, Value]:
    (transaction, report), product = _ACTIONS[event_type], trade.contract.product
    from_platform = isinstance(subject, Execution) or subject.role == Role.REPORTED
    return {
        "RptID": envelope.message_id,
        "RptRefID": envelope.reference,
        "TransTyp": transaction,
        "RptTyp": report,
        "TrdTyp": codes.TRADE_TYPE(trade.type),
        "TrdID": None,
        "LastQty": subject.quantity,
        "LastPx": trade.price,
        "PxTyp": None if product.is_swap else codes.PRICE_TYPE(trade.price_type),
        "MtchStat": MtchStat.MATCHED if subject.state == State.MATCHED else MtchStat.UNMATCHED,
        "TrdRptStat": TrdRptStat.ACCEPTED,
        "ExecTyp": EXECUTION_TYPE[subject.state] if from_platform else None,
        "MtchID": trade.match_id,
        "ExecID": trade.execution_id or None,
        "TrdDt": trade.trade_date,
        "OrigTrdDt": trade.original_date or trade.trade_date,
        "BizDt": envelope.business_date,
        "TxnTm": envelope.now,
        "LastUpdateTm": last_update(envelope),
        "SettlCcy": product.currency if product.is_swap else None,
        "PxNeg": "0" if product.is_swap else None,
        "TrdHandlInst": HANDLING(trade.handling),
        "MsgEvtSrc": EVENT_SOURCE,
        "VenueTyp": codes.VENUE(trade.venue),
        "VenuTyp": codes.VENUE(trade.venue),
        "Txt": subject.note if report == RptTyp.REJECT and subject.note else None,
    }


def _report_side(
    side: Side | ReportedSide,
    opposite: Member | None,
    trade: Trade,
    envelope: Envelope,
    *children: Element | None,
    **attributes: Value,
) -> Element:
    reported = side.reported if isinstance(side, Side) else side
    return element(
        "RptSide",
        *envelope.once(_parties, side.member, opposite, trade.contract.product.exchange, side.account, side.origin),
        *(write_person(*person) for person in (reported.people if reported else ())),
        *children,
        element("TrdRegTS", TS=trade.executed_at.astimezone(envelope.now.tzinfo), Typ=Timestamp.EXECUTION),
        Side=codes.SIDE(side.direction),
        ClOrdID=side.order_id or None,
        InptSrc=(reported.source if reported else "") or SOURCE(trade.channel),
        InptDev=codes.DEVICE(envelope.channel),
        CustCpcty=codes.CTI(side.cti),
        SesID=None if trade.type == TradeType.TRANSFER else codes.SESSION(trade.session),
        SesSub=codes.VENUE(trade.venue),
        **attributes,
    )


def _parties(
    member: Member, opposite: Member | None, exchange: Exchange, account: str, origin: str
) -> list[Element | None]:
    return [
        party(Party.CLEARING_ORG, exchange.clearing_org),
        party(Party.CLEARING_FIRM, member.cleared_by),
        party(Party.EXCHANGE, exchange.firm_exchange),
        party(Party.FIRM, member.code),
        party(Party.ACCOUNT, account, origin),
        party(Party.OPPOSITE_FIRM, opposite.code if opposite else HOUSE),
        party(Party.POSITION_ACCOUNT, member.code + exchange.position_suffix, origin),
    ]


def _alloc(allocation: Allocation) -> Element:
    return element(
        "Alloc",
        party(Party.EXCHANGE, allocation.exchange.firm_exchange),
        party(Party.FIRM, allocation.member.code),
        party(Party.ACCOUNT, AllocationSide(allocation, Role.EXECUTING).claiming_account.account or None),
        Qty=allocation.quantity,
    )
