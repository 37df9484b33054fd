"""Writes what happened to a side, or to a platform's execution, as ICE's trade report."""

from collections.abc import Iterator
from fractions import Fraction

from console.clearing.choices import (
    AmountType,
    Channel,
    Direction,
    Handling,
    Job,
    PriceType,
    Reason,
    Role,
    State,
    TradeType,
    Venue,
)
from console.clearing.commands import Leg
from console.clearing.events import EventType, ExecutionEvent, SideEvent
from console.clearing.models import AllocationSide, Amounts, Execution, ReportedSide, Side, Trade
from console.clearing.trades.accounts import default_account
from console.exact import PRICE_PLACES, rounded
from console.fixml import codes, drafts, parts
from console.fixml.codes import AvgPxInd, MLegRptTyp, MtchStat, Party, RptTyp, TransTyp, TrdRptStat
from console.fixml.elements import Element, Value, element
from console.fixml.envelopes import Envelope
from console.fixml.executions import write_person
from console.fixml.ice.codes import EXECUTION_PREFIX, NONE, PxSubTyp, Source, TrdSubTyp, trade_types
from console.fixml.ice.headers import header
from console.fixml.parts import party
from console.reference.instruments import ContractName, Instrument
from console.reference.models import Exchange, Member, ProductType

_NEW, _REPLACE, _REVERSE = ((each, RptTyp.SUBMIT) for each in (TransTyp.NEW, TransTyp.UPDATE, TransTyp.REVERSE))
_ACTIONS = {
    **dict.fromkeys((EventType.SUBMITTED, EventType.CLEARED, EventType.RESTORED, EventType.RECEIVED), _NEW),
    **dict.fromkeys(
        (
            EventType.UPDATED,
            EventType.CORRECTED,
            EventType.CONFIRMED,
            EventType.PRICED,
            EventType.MARKED,
            EventType.UNMARKED,
        ),
        _REPLACE,
    ),
    **dict.fromkeys((EventType.BROKEN, EventType.CHALLENGED, EventType.SPLIT, EventType.ASSIGNED), _REVERSE),
    **dict.fromkeys((EventType.CLAIMED, EventType.MATCHED), (TransTyp.UPDATE, RptTyp.ACCEPT)),
    EventType.ALLEGED: (TransTyp.NEW, RptTyp.ALLEGE),
    EventType.REJECTED: (TransTyp.UPDATE, RptTyp.REJECT),
    EventType.CANCELLED: (TransTyp.CANCEL, RptTyp.SUBMIT),
}
_EVENTS_WITH_NOTE = (EventType.REJECTED, EventType.CHALLENGED, EventType.ASSIGNED, EventType.RECEIVED)


def write_side(event: SideEvent, envelope: Envelope) -> Element:
    side, trade = event.subject, event.subject.trade
    exchange, is_transfer = trade.contract.product.exchange, trade.type == TradeType.TRANSFER
    shares = [
        _share(exchange, each.member, each.quantity, *AllocationSide(each, Role.EXECUTING).claiming_account)
        for each in event.allocations
    ]
    if event.type == EventType.SUBMITTED and side.opposite:
        proposed = side.claiming_account, side.claiming_origin, side.claiming_cti
        shares = [_share(exchange, side.opposite, side.quantity, *proposed)]
    original = side.parent if side.parent and side.parent.member_id == side.member_id else trade.original
    offset_or_onset = TrdSubTyp.OFFSET if side.role == Role.EXECUTING else TrdSubTyp.ONSET
    average_id = side.average_id or trade.average_id or None
    return element(
        "TrdCaptRpt",
        header(envelope),
        *_instrument(trade.instrument),
        *write_residual(side.amounts, side.quantity, trade.contract.product.currency),
        _report_side(
            side,
            side.opposite,
            trade,
            envelope,
            party(Party.CLEARING_FIRM, side.member.code) if is_transfer else None,
            *shares,
            ClOrdID2=side.secondary_id,
            AllocInd=codes.GIVE_UP_MARK(side.mark) if side.mark else None,
        ),
        TrdID=side.number,
        **_attributes(event.type, side, trade, envelope, side.reason),
        LastPx=trade.price,
        MLegRptTyp=MLegRptTyp.LEG if trade.leg else None,
        TrdSubTyp=offset_or_onset if is_transfer else None,
        TrnsfrRsn=side.reason or None,
        OrigTrdID=original.number if original else None,
        AvgPxInd=AvgPxInd.ON if side.averaged or side.reason == Reason.AVERAGE_PRICE else None,
        LinkID=average_id,
        AvgPxGrpID=average_id,
        AvgPx=trade.average_price,
        RndPx=trade.rounded_price,
        # As the specification spells it.
        RndPX=trade.rounded_price,
    )


def write_execution(event: ExecutionEvent, envelope: Envelope) -> Element:
    """Only what the platform reported, never what its firms have done since."""
    execution, (buyer, seller) = event.subject, event.subject.buyer_and_seller
    trade = execution.legs[0].trade
    return element(
        "TrdCaptRpt",
        header(envelope),
        *(_spread(execution) if execution.is_spread else _instrument(trade.instrument)),
        _report_side(buyer, seller.member, trade, envelope, ClOrdID2=buyer.legs[0].secondary_id),
        _report_side(seller, buyer.member, trade, envelope, ClOrdID2=seller.legs[0].secondary_id),
        TrdID=f"{EXECUTION_PREFIX}{execution.number}",
        **_attributes(event.type, execution, trade, envelope),
        LastPx=execution.price,
        MLegRptTyp=MLegRptTyp.SPREAD if execution.is_spread else None,
    )


def write_residual(amounts: Amounts, quantity: int | None, currency: str | None) -> list[Element]:
    """ICE states a residual per lot, where the books keep the side's total."""
    if AmountType.RESIDUAL not in amounts or not quantity:
        return []
    each = rounded(Fraction(amounts[AmountType.RESIDUAL]) / quantity, PRICE_PLACES)
    return parts.write_amounts({AmountType.RESIDUAL: each}, currency)


def _attributes(
    event_type: EventType, subject: Side | Execution, trade: Trade, envelope: Envelope, reason: str = ""
) -> dict[str, Value]:
    transaction, report = action = _ACTIONS[event_type]
    price_status = PxSubTyp.PRELIMINARY if trade.preliminary else PxSubTyp.FINAL
    return {
        "RptID": envelope.report_number,
        "RptRefID": envelope.reference,
        "TransTyp": transaction,
        "RptTyp": report,
        "TrdRptStat": TrdRptStat.ACCEPTED,
        **trade_types(trade.type, trade.second_type, trade.price_type, billed=trade.billed, reason=reason),
        "MtchStat": MtchStat.MATCHED if subject.state == State.MATCHED or action == _REVERSE else MtchStat.UNMATCHED,
        "MtchID": trade.match_id,
        "ExecID": trade.execution_id or None,
        "BizDt": envelope.business_date,
        "TrdDt": trade.trade_date,
        "AsOfInd": "1" if trade.trade_date < trade.entered_on else None,
        "TxnTm": trade.executed_at.astimezone(envelope.now.tzinfo),
        "SesSub": codes.VENUE(trade.venue),
        "CopyMsgInd": "Y",
        "LastQty": subject.quantity,
        "PxTyp": None if trade.price_type == PriceType.PER_UNIT else codes.PRICE_TYPE(trade.price_type),
        "PxSubTyp": price_status if trade.type == TradeType.TAS else None,
        "Txt": subject.note if subject.note and event_type in _EVENTS_WITH_NOTE else None,
    }


def _instrument(instrument: Instrument) -> Iterator[Element | None]:
    yield parts.write_contract(instrument.name, CFI=instrument.cfi, Sym=str(instrument))
    if future := instrument.product.underlying:
        period = instrument.contract.underlying_period or instrument.contract.period
        name = ContractName(future.exchange.code, future.code, ProductType.FUTURE, period)
        yield parts.write_contract(name, "Undly", CFI=future.cfi)


def _spread(execution: Execution) -> Iterator[Element | None]:
    product, listed = execution.contract.product, execution.spread
    name = ContractName(product.exchange.code, product.code, period=execution.contract.period)
    yield parts.write_contract(name, SecTyp=codes.SPREAD, Sym=listed.symbol if listed else None)
    for leg in execution.legs:
        yield drafts.write_leg(Leg(leg.trade.instrument.name, Direction(leg.direction), leg.quantity, leg.trade.price))


def _report_side(
    side: Side | ReportedSide,
    opposite: Member | None,
    trade: Trade,
    envelope: Envelope,
    *children: Element | None,
    **attributes: Value,
) -> Element:
    reported = side.reported if isinstance(side, Side) else side
    is_executing = isinstance(side, Side) and side.role == Role.EXECUTING
    aggressor = reported.aggressor if reported else is_executing
    source = codes.DEVICE(trade.channel)
    if trade.handling == Handling.CONFIRMED:
        source = Source.SYSTEM if trade.venue == Venue.EX_PIT else Source.ENGINE
    device = Source.SYSTEM if envelope.channel == Channel.HOUSE else codes.DEVICE(envelope.channel)
    return element(
        "RptSide",
        *write_market(trade.contract.product.exchange),
        party(Party.FIRM, side.member.code),
        party(Party.OPPOSITE_CLEARING_FIRM, opposite.code if opposite else None),
        party(Party.ACCOUNT, side.account or default_account(side.member), side.origin),
        *(write_person(*person) for person in (*side.people, *_opposite_traders(reported))),
        *children,
        Side=codes.SIDE(side.direction),
        ClOrdID=side.order_id or NONE,
        AgrsrInd="Y" if aggressor else "N",
        InptSrc=source,
        InptDev=source if envelope.by_platform else device,
        CustCpcty=codes.CTI(side.cti),
        SesSub=codes.VENUE(trade.venue),
        **attributes,
    )


def _opposite_traders(reported: ReportedSide | None) -> list[tuple[str, str, str]]:
    if reported is None or not reported.current or any(job == Job.OPPOSITE_BROKER for job, *_ in reported.people):
        return []
    [other] = (each for each in reported.execution.buyer_and_seller if each != reported)
    return [(Job.OPPOSITE_BROKER, name, "") for job, name, _ in other.people if job == Job.TRADER]


def _share(exchange: Exchange, member: Member, quantity: int, account: str, origin: str, cti: int | None) -> Element:
    named = party(Party.ACCOUNT, account, origin) if account else None
    return element(
        "Alloc", *write_market(exchange), party(Party.FIRM, member.code), named, Qty=quantity, CustCpcty=codes.CTI(cti)
    )


def write_market(exchange: Exchange) -> tuple[Element | None, ...]:
    return party(Party.EXCHANGE, exchange.firm_exchange), party(Party.CLEARING_ORG, exchange.clearing_org)
