"""Writes what happened to a group as an alert, and to an allocation as a report."""

from console.clearing.choices import AmountType, GroupState, PriceType
from console.clearing.events import AllocationEvent, EventType, GroupEvent
from console.clearing.models import AccountLots, AllocationSide, Group, Side
from console.clearing.trades.amounts import share_of
from console.fixml import codes, parts
from console.fixml.allocations.codes import (
    ROLE,
    STATE,
    AllocRptTyp,
    AllocTransTyp,
    AllocTyp,
    PostTrdTyp,
    RvrslStat,
    Stat,
)
from console.fixml.codes import MLegRptTyp, Party
from console.fixml.elements import Element, Value, element
from console.fixml.envelopes import Envelope
from console.fixml.parts import party

_TRANSACTIONS = {
    EventType.ALLOCATED: AllocTransTyp.NEW,
    EventType.CLAIMED: AllocTransTyp.NEW,
    EventType.REFUSED: AllocTransTyp.NEW,
    EventType.REVERSAL_ASKED: AllocTransTyp.NEW,
    EventType.REVERSAL_REFUSED: AllocTransTyp.NEW,
    EventType.REVERSAL_WITHDRAWN: AllocTransTyp.NEW,
    EventType.REVERSED: AllocTransTyp.NEW,
    EventType.UPDATED: AllocTransTyp.CHANGE,
    EventType.REBOOKED: AllocTransTyp.CHANGE,
    EventType.ACCOUNT_CORRECTED: AllocTransTyp.CHANGE,
    EventType.PRICED: AllocTransTyp.CHANGE,
    EventType.CANCELLED: AllocTransTyp.CANCEL,
}
_ALERTS = {EventType.OPENED: AllocTransTyp.NEW, EventType.CANCELLED: AllocTransTyp.CANCEL}
_REVERSALS = {
    EventType.REVERSAL_ASKED: None,
    EventType.REVERSED: RvrslStat.COMPLETED,
    EventType.REVERSAL_REFUSED: RvrslStat.REFUSED,
    EventType.REVERSAL_WITHDRAWN: RvrslStat.WITHDRAWN,
}


def write_alert(event: GroupEvent, envelope: Envelope, header: Element) -> Element:
    group, fill = event.subject, event.fill
    price = fill.trade.price if isinstance(fill, Side) else group.price
    # A group without an average-price ID is always reported as complete, even once it is cancelled.
    complete = group.state == GroupState.COMPLETE or not group.average_id
    return element(
        "AllocInstrctnAlert",
        header,
        _order(group),
        element("AllExc", LastQty=abs(event.change), LastPx=price, TrdID=fill.number) if fill else None,
        _instrument(group),
        party(Party.CLEARING_ORG, group.exchange.clearing_org),
        party(Party.EXCHANGE, group.exchange.firm_exchange),
        party(Party.FIRM, group.member.code),
        party(Party.ACCOUNT, group.account, group.origin),
        ID=envelope.message_id,
        RefAllocID=envelope.reference,
        GrpID=group.number,
        AvgPxGrpID=group.average_id or None,
        TransTyp=_ALERTS.get(event.type, AllocTransTyp.CHANGE),
        Typ=AllocTyp.COMPLETE_GROUP if complete else AllocTyp.INCOMPLETE_GROUP,
        Stat=Stat.PENDING,
        PostTrdTyp=PostTrdTyp.AVERAGE_PRICE if group.averaged else PostTrdTyp.GIVE_UP,
        Qty=event.change,
        GrpQty=group.quantity,
        AvgPx=group.price,
        RndPx=group.rounded_price,
        **_terms(group, envelope),
    )


def write_report(
    event: AllocationEvent, envelope: Envelope, header: Element, *, residual_per_lot: bool = False
) -> Element:
    allocation_side, allocation = event.subject, event.subject.allocation
    group = allocation.group
    executing = allocation_side if allocation_side.gives else allocation_side.other
    if event.type in _REVERSALS:
        purpose = AllocRptTyp.REVERSAL if allocation_side.asked_to_reverse else AllocRptTyp.ALLEGED_REVERSAL
    else:
        purpose = AllocRptTyp.GIVE_UP if allocation_side.gives else AllocRptTyp.TAKE_UP
    kind = PostTrdTyp.AVERAGE_PRICE if group.averaged else PostTrdTyp.GIVE_UP
    residual = allocation_side.residual
    if residual_per_lot:
        residual = share_of(residual, 1, allocation.quantity)
    amounts = {AmountType.RESIDUAL: residual} if residual else {}
    return element(
        "AllocRpt",
        header,
        _order(group),
        _instrument(group),
        *parts.write_amounts(amounts, group.contract.product.currency),
        *_parties(executing, group.account, group.origin, own=allocation_side.gives),
        *(_share(allocation_side, claiming) for claiming in allocation_side.claiming_accounts),
        RptID=envelope.message_id,
        RptRefID=envelope.reference,
        GrpID=group.number if allocation_side.gives else None,
        AvgPxGrpID=group.average_id if allocation_side.gives and group.average_id else None,
        MtchID=allocation.match_id,
        TransTyp=_TRANSACTIONS[event.type],
        RptTyp=purpose,
        Stat=STATE(allocation.state),
        RvrslStat=_REVERSALS.get(event.type),
        ExecOrClaimInd=ROLE(allocation_side.role),
        PostTrdTyp=PostTrdTyp.CROSS_EXCHANGE if allocation.crosses_exchanges else kind,
        Qty=allocation.quantity,
        AvgPx=allocation.price,
        RndPx=allocation.rounded_price if group.averaged else None,
        **_terms(group, envelope),
        Txt=allocation.note or None,
    )


def _share(ours: AllocationSide, claiming: AccountLots) -> Element:
    return element(
        "Alloc",
        *_parties(ours.other if ours.gives else ours, claiming.account, claiming.origin, own=not ours.gives),
        IndAllocID=ours.allocation.reference or None,
        IndAllocID2=ours.number,
        CustCpcty=codes.CTI(claiming.cti),
        Qty=claiming.lots,
        TrdID2=ours.secondary_id,
        OrigTrdID2=ours.allocation.original_id,
    )


def _terms(group: Group, envelope: Envelope) -> dict[str, Value]:
    return {
        "PxTyp": None if group.price_type == PriceType.PER_UNIT else codes.PRICE_TYPE(group.price_type),
        "Side": codes.SIDE(group.direction),
        "TrdDt": group.trade_date,
        "ClrDt": envelope.business_date,
        "TrdTyp": codes.TRADE_TYPE(group.trade_type),
        "MLegRptTyp": MLegRptTyp.LEG if group.of_legs else MLegRptTyp.OUTRIGHT,
        "SesID": codes.SESSION(group.session),
        "SesSub": codes.VENUE(group.venue),
        "TxnTm": envelope.now,
        "InptDev": codes.DEVICE(envelope.channel),
        "InptSrc": "FIRM",
    }


def _order(group: Group) -> Element | None:
    return element("OrdAlloc", ClOrdID=group.order_id) if group.order_id else None


def _instrument(group: Group) -> Element | None:
    instrument = group.instrument
    more = {"Sym": str(instrument), "CFI": instrument.cfi, "PxQteCcy": instrument.product.currency}
    return parts.write_contract(instrument.name, **more)


def _parties(allocation_side: AllocationSide, account: str, origin: str, *, own: bool) -> list[Element | None]:
    holder, member = allocation_side.holder, allocation_side.member
    return [
        party(Party.CLEARING_ORG, holder.exchange.clearing_org),
        party(Party.EXCHANGE, holder.exchange.firm_exchange),
        party(Party.FIRM, member.code),
        party(Party.CLEARING_FIRM, member.cleared_by),
        party(Party.ACCOUNT, account, origin),
        party(Party.POSITION_ACCOUNT, member.code + holder.exchange.position_suffix, origin) if own else None,
    ]
