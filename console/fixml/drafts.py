"""The parts of a request that every dialect writes alike."""

from console.clearing.choices import Venue
from console.clearing.commands import (
    Cancel,
    CancelExecution,
    Claim,
    CorrectExecution,
    FromPlatform,
    Leg,
    Mark,
    Reject,
    ReportedMark,
    ReportExecution,
    SideReport,
    Split,
    Submit,
    Terms,
    Update,
)
from console.fixml import codes, parts
from console.fixml.allocations.instructions import write_share
from console.fixml.codes import AvgPxInd, Party, QtyTyp, RptTyp, TransTyp
from console.fixml.elements import Element, Value, element
from console.fixml.executions import write_person
from console.fixml.parts import party

REQUESTS: dict[type, tuple[TransTyp, RptTyp]] = {
    Submit: (TransTyp.NEW, RptTyp.SUBMIT),
    Update: (TransTyp.UPDATE, RptTyp.SUBMIT),
    Cancel: (TransTyp.CANCEL, RptTyp.SUBMIT),
    Claim: (TransTyp.UPDATE, RptTyp.ACCEPT),
    Reject: (TransTyp.UPDATE, RptTyp.REJECT),
    Mark: (TransTyp.UPDATE, RptTyp.SUBMIT),
    Split: (TransTyp.UPDATE, RptTyp.SUBMIT),
    ReportExecution: (TransTyp.NEW, RptTyp.SUBMIT),
    CorrectExecution: (TransTyp.UPDATE, RptTyp.SUBMIT),
    CancelExecution: (TransTyp.CANCEL, RptTyp.SUBMIT),
}


def write_terms(kind: type, terms: Terms) -> dict[str, Value]:
    transaction, report = REQUESTS[kind]
    return {
        "TransTyp": transaction,
        "RptTyp": report,
        "TrdTyp": codes.TRADE_TYPE(terms.trade_type),
        "TrdDt": terms.trade_date,
        "OrigTrdDt": terms.original_date,
        "LastQty": terms.quantity,
        "QtyTyp": QtyTyp.UNITS if terms.quantity_in_units else None,
        "PxTyp": codes.PRICE_TYPE(terms.price_type),
        "LastPx": terms.price,
    }


def write_average_mark(mark: Mark | ReportedMark) -> dict[str, Value]:
    average = {None: None, True: AvgPxInd.ON, False: AvgPxInd.OFF}[mark.average]
    return {"AvgPxInd": average, "AvgPxGrpID": mark.average_id}


def write_execution(command: FromPlatform, header: Element, **more: Value) -> Element:
    spread = command.spread
    of_spread: dict[str, Value] = {}
    if spread:
        of_spread = {"SecTyp": codes.SPREAD, "SubTyp": spread.sub_type, "Sym": spread.symbol}
    return element(
        "TrdCaptRpt",
        header,
        parts.write_contract(command.terms.contract, **of_spread),
        *map(write_leg, command.legs),
        *(_write_reported_side(side, command.venue) for side in command.sides),
        ExecID=command.execution_id,
        **write_terms(type(command), command.terms) | more,
    )


def _write_reported_side(side: SideReport, venue: Venue | None) -> Element:
    mark = side.mark or ReportedMark()
    marks = {"AllocInd": codes.GIVE_UP_MARK(mark.give_up), **write_average_mark(mark)}
    return write_side(side, *map(write_share, mark.shares), SesSub=codes.VENUE(venue), **marks)


def write_leg(leg: Leg) -> Element:
    contract = parts.write_contract(leg.contract, "Leg", Side=codes.SIDE(leg.direction))
    return element("TrdLeg", contract, Qty=leg.quantity, LastPx=leg.price)


def write_side(side: SideReport, *children: Element | None, **attributes: Value) -> Element:
    booking = side.booking
    return element(
        "RptSide",
        party(Party.FIRM, side.firm),
        party(Party.ACCOUNT, booking.account, booking.origin),
        party(Party.OPPOSITE_FIRM, side.opposite_firm),
        *(write_person(*person) for person in side.people),
        *parts.write_traders(booking),
        *children,
        Side=codes.SIDE(side.direction),
        ClOrdID=booking.order_id,
        CustCpcty=codes.CTI(booking.cti),
        **attributes,
    )
