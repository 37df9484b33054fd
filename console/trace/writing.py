"""Writes TRACE's messages, and the request that a clerk's command would have been by FIX."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from console.clearing.choices import Direction
from console.fix.codes import AsOf, Event, MsgType, Only, PartyRole, ReportType, Source, TransType
from console.fix.fields import Tag
from console.fix.frames import Pairs, pairs_of
from console.fix.messages import Block
from console.trace.commands import BondName, Cancel, Command, Correct, Party, Rejected, Reverse, Side, Submit, Terms
from console.trace.hours import Day
from console.trace.models import Part
from console.trace.reading import ACTIONS, DIRECTIONS, bond_name, party_in
from console.trace.rules import Notice

NONE = "NONE"
_SIDE_CODES = {direction: code for code, direction in DIRECTIONS.items()}
_ACTIONS = {
    Event.REPORTED: ACTIONS[Submit],
    Event.ALLEGED: (TransType.NEW, ReportType.ALLEGE),
    Event.CANCELLED: ACTIONS[Cancel],
    Event.CORRECTED: ACTIONS[Correct],
    Event.REVERSED: ACTIONS[Reverse],
}


def request(command: Command, now: datetime) -> Pairs:
    start = _start(command.client_id, *ACTIONS[type(command)])
    if not isinstance(command, Submit):
        start += pairs_of((Tag.ControlDate, command.target.control_date), (Tag.TradeID, command.target.control_number))
    if isinstance(command, Cancel):
        deal = (Tag.LastQty, command.quantity), (Tag.LastPx, command.price), (Tag.TradeDate, command.trade_date)
        return [*start, *_bond(command.bond), *pairs_of(*deal, (Tag.TransactTime, now)), *_sides(command.side)]
    return [*start, *_bond(command.terms.bond), *_terms(command.terms, now)]


def notice(told: Notice, command: Command, day: Day) -> Pairs:
    part, report, earlier = told.part, told.part.report, told.earlier
    message = _start(f"{told.event}{part.number}", *_ACTIONS[told.event]) + pairs_of(
        (Tag.MessageEventSource, told.event),
        (Tag.TradeReportRefID, _reference(told)),
        (Tag.ControlDate, report.control_date),
        (Tag.TradeID, part.number),
        (Tag.OrigControlDate, earlier.report.control_date if earlier else None),
        (Tag.OrigTradeID, earlier.number if earlier else None),
    )
    if isinstance(command, Cancel) or told.event == Event.CANCELLED:
        return message + _cancelled(part, command, day)
    terms = replace(command.terms, as_of=True) if report.trade_date < day.today else command.terms
    if part.is_alleged:
        terms = replace(terms, sides=tuple(replace(side, note=None) for side in terms.sides))
    symbol = (Tag.NoSecurityAltID, 1), (Tag.SecurityAltID, report.bond.symbol), (Tag.SecurityAltIDSource, Source.SYMBOL)
    bond = _bond(BondName(report.bond.cusip, Source.CUSIP)) + pairs_of(*symbol)
    return message + bond + _terms(terms, day.now) + pairs_of((Tag.TradeModifier3, report.modifier))


def rejection(message: Block, refusal: Rejected) -> Pairs:
    bond, branches = bond_name(message), party_in(message, PartyRole.REPORTER).group(Tag.NoPartySubIDs)
    return pairs_of(
        (Tag.MsgType, MsgType.REPORT_REJECT),
        *((tag, message[tag]) for tag in (Tag.TradeReportID, Tag.TradeReportTransType, Tag.TradeReportType)),
        (Tag.ExecType, Only.Execution.REJECTED),
        (Tag.TrdRptStatus, Only.Status.REJECTED),
        (Tag.SecurityID, bond.text or NONE),
        (Tag.SecurityIDSource, bond.source),
        (Tag.TradeReportRejectReason, refusal.code),
        (Tag.Text, f"!REJ - {refusal.code.label}"),
        (Tag.BranchOfficeCodeSequenceNumber, branches[0][Tag.PartySubID] if branches else None),
    )


def _reference(told: Notice) -> str | None:
    """The ID under which the recipient knows what this is about."""
    if told.event == Event.ALLEGED:
        return None
    if told.part.is_alleged and told.event != Event.REVERSED:
        return f"{Event.ALLEGED}{told.part.first_number}"
    return (told.earlier or told.part).report.client_id


def _cancelled(part: Part, command: Command, day: Day) -> Pairs:
    report = part.report
    said = command if isinstance(command, Cancel) else report
    quantity, price, trade_date, direction = said.quantity, said.price, said.trade_date, Direction(report.direction)
    if report.control_date < day.today:
        quantity, price, trade_date, direction = 0, Decimal(0), day.today, Direction.BUY
    deal = (Tag.LastQty, quantity), (Tag.LastPx, price), (Tag.TradeDate, trade_date), (Tag.TransactTime, day.now)
    return pairs_of(*deal) + _sides(Side(direction, ()))


def _start(report_id: str, action: TransType, kind: ReportType) -> Pairs:
    return pairs_of(
        (Tag.MsgType, MsgType.REPORT),
        (Tag.TradeReportID, report_id),
        (Tag.TradeReportTransType, action),
        (Tag.TradeReportType, kind),
        (Tag.PreviouslyReported, False),
    )


def _bond(name: BondName) -> Pairs:
    return pairs_of((Tag.SecurityID, name.text), (Tag.SecurityIDSource, name.source))


def _terms(terms: Terms, now: datetime) -> Pairs:
    before = pairs_of(
        (Tag.SecondaryFirmTradeID, terms.contra_id),
        (Tag.AsOfIndicator, None if terms.as_of is None else AsOf.YES if terms.as_of else AsOf.NO),
        (Tag.LastQty, terms.quantity),
        (Tag.LastPx, terms.price),
        (Tag.TradeDate, terms.trade_date),
        (Tag.TransactTime, now),
        (Tag.SettlDate, terms.settles),
    )
    after = pairs_of(
        (Tag.Memo, terms.memo),
        (Tag.OverrideFlag, terms.override),
        (Tag.LockedInIndicator, terms.locked_in),
        (Tag.SpecialProcessingFlag, terms.position_transfer),
        (Tag.TradeModifier4, Only.Pricing.WEIGHTED_AVERAGE if terms.weighted_average else None),
        (Tag.TradingMarketIndicator, terms.market),
        (Tag.SpecialPriceIndicator, terms.special_price),
        (Tag.ExecutionTime, terms.executed),
        (Tag.PreparationTime, terms.prepared),
    )
    return before + _sides(*terms.sides) + after


def _sides(*sides: Side) -> Pairs:
    return _group(Tag.NoSides, [_side(side) for side in sides])


def _side(side: Side) -> Pairs:
    return [
        *pairs_of((Tag.Side, _SIDE_CODES[side.direction]), (Tag.OrderID, NONE)),
        *_group(Tag.NoPartyIDs, [_party(party) for party in side.parties]),
        *pairs_of(
            (Tag.OrderCapacity, side.capacity),
            (Tag.Commission, side.commission),
            (Tag.CommType, None if side.commission is None else Only.Commission.DOLLARS),
            (Tag.Text, side.note),
        ),
    ]


def _party(party: Party) -> Pairs:
    named = (Tag.PartyID, party.code), (Tag.PartyIDSource, Only.PartySource.MPID), (Tag.PartyRole, party.role)
    branches = [pairs_of((Tag.PartySubID, each), (Tag.PartySubIDType, Only.SubType.BRANCH)) for each in party.branches]
    return pairs_of(*named) + _group(Tag.NoPartySubIDs, branches)


def _group(count: Tag, entries: list[Pairs]) -> Pairs:
    return pairs_of((count, len(entries) or None)) + [pair for entry in entries for pair in entry]
