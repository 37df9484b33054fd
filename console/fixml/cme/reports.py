"""Writes what happened to a side as CME's trade report."""

from console.clearing.events import Event, News
from console.clearing.models import Side
from console.clearing.words import Role, State
from console.fixml import codes, parts
from console.fixml.cme.codes import EVENT_SOURCE, HANDLING, SOURCE
from console.fixml.cme.headers import HOUSE, header, last_update, regulatory_id
from console.fixml.cme.instruments import write_instrument, write_underlying
from console.fixml.codes import MLegRptTyp, MtchStat, Party, RptTyp, Timestamp, TransTyp, TrdRptStat, Venue
from console.fixml.elements import Element, element
from console.fixml.envelopes import Envelope
from console.fixml.parts import party

_ACTIONS = {
    News.SUBMITTED: (TransTyp.NEW, RptTyp.SUBMIT),
    News.CLEARED: (TransTyp.NEW, RptTyp.SUBMIT),
    News.ALLEGED: (TransTyp.NEW, RptTyp.ALLEGE),
    News.UPDATED: (TransTyp.UPDATE, RptTyp.SUBMIT),
    News.MATCHED: (TransTyp.UPDATE, RptTyp.SUBMIT),
    News.TERMS_CHANGED: (TransTyp.UPDATE, RptTyp.ALLEGE),
    News.CLAIMED: (TransTyp.UPDATE, RptTyp.ACCEPT),
    News.REJECTED: (TransTyp.UPDATE, RptTyp.REJECT),
    News.CANCELLED: (TransTyp.CANCEL, RptTyp.SUBMIT),
}


def write_event(event: Event, envelope: Envelope) -> Element:
    side, trade = event.side, event.side.trade
    instrument, matched = trade.instrument, side.state == State.MATCHED
    product = instrument.product
    transaction, report = _ACTIONS[event.news]
    if event.news == News.UPDATED and side.role == Role.CLAIMING and not matched:
        report = RptTyp.ALLEGE
    return element(
        "TrdCaptRptAck" if envelope.answering else "TrdCaptRpt",
        header(envelope, product.exchange.firm_exchange),
        write_instrument(instrument, trade.trade_date),
        write_underlying(instrument),
        *parts.write_amounts(side.amounts, product.currency),
        _side(side, envelope),
        RptID=envelope.message_id,
        RptRefID=envelope.reference,
        TransTyp=transaction,
        RptTyp=report,
        TrdTyp=codes.TRADE_TYPE(trade.type),
        TrnsfrRsn=side.reason or None,
        MtchID=trade.match_id,
        ExecID=trade.execution_id or None,
        PxTyp=None if product.is_swap else codes.PRICE_TYPE(trade.price_type),
        TrdDt=trade.trade_date,
        BizDt=envelope.business_date,
        MLegRptTyp=MLegRptTyp.OUTRIGHT,
        MtchStat=MtchStat.MATCHED if matched else MtchStat.UNMATCHED,
        MsgEvtSrc=EVENT_SOURCE,
        TrdRptStat=TrdRptStat.ACCEPTED,
        TrdID=side.number,
        TrdID2=side.secondary_id,
        LastQty=side.quantity,
        LastPx=trade.price,
        TxnTm=envelope.now,
        SettlCcy=product.currency if product.is_swap else None,
        TrdHandlInst=HANDLING(trade.handling),
        PxNeg="0" if product.is_swap else None,
        OrigTrdDt=trade.original_date or trade.trade_date,
        OrigTrdID=trade.original.secondary_id if trade.original else None,
        VenueTyp=Venue.EX_PIT,
        VenuTyp=Venue.EX_PIT,
        LastUpdateTm=last_update(envelope),
        Txt=side.note if event.news == News.REJECTED and side.note else None,
    )


def _side(side: Side, envelope: Envelope) -> Element:
    trade, member = side.trade, side.member
    exchange = trade.contract.product.exchange
    return element(
        "RptSide",
        party(Party.CLEARING_ORG, exchange.clearing_org),
        party(Party.CLEARING_FIRM, member.cleared_by),
        party(Party.EXCHANGE, exchange.firm_exchange),
        party(Party.FIRM, member.code),
        party(Party.ACCOUNT, side.account, side.origin),
        party(Party.OPPOSITE_FIRM, side.opposite.code if side.opposite else HOUSE),
        party(Party.CLAIMING_ACCOUNT, side.claiming_account or None, side.claiming_origin, side.claiming_cti),
        party(Party.POSITION_ACCOUNT, member.code + exchange.position_suffix, side.origin),
        party(Party.CHANGED_BY, side.changed_by or None),
        regulatory_id(side.secondary_id),
        element("TrdRegTS", TS=trade.executed_at.astimezone(envelope.now.tzinfo), Typ=Timestamp.EXECUTION),
        Side=codes.SIDE(side.direction),
        ClOrdID=side.order_id or None,
        InptSrc=SOURCE(trade.channel),
        InptDev=codes.DEVICE(envelope.channel),
        CustCpcty=codes.CTI(side.cti),
        OrdTyp=side.reason or None,
        SesSub=Venue.EX_PIT,
    )
