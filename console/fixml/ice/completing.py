"""Adds to a draft what ICE requires and a command leaves to the books, such as a claimed trade's date and contract."""

from collections.abc import Sequence
from datetime import date
from itertools import zip_longest

from lxml import etree

from console.clearing import subjects
from console.clearing.choices import Venue
from console.clearing.commands import Mark, OnSide, Submit
from console.clearing.events import Event, EventType
from console.clearing.models import Side, number_in
from console.fixml import codes, parts
from console.fixml.codes import Party, Sub
from console.fixml.elements import Parsed, parsed, text_of
from console.fixml.requests import DRAFT_ID, Request
from console.reference.models import Account, Member

_MARKET = {Party.EXCHANGE: "IFUS", Party.CLEARING_ORG: "ICUS"}


def in_full(draft: Request, member: Member, business_date: date, name: str, events: Sequence[Event]) -> str:
    """`name` makes a new transfer's RptID. `events` are what the request did, once that is known."""
    command = draft.command
    if not isinstance(command, Submit | OnSide):
        return draft.text
    report = parsed(draft.text)
    [own] = report.iterfind("RptSide")
    side = next((event.subject for event in events if isinstance(event.subject, Side)), None)
    if isinstance(command, Submit):
        _add(report, RptID=f"{DRAFT_ID}{name}")
        _add(own, SesSub=codes.VENUE(Venue.EX_PIT))
        _state_account(own, side or member.find_account(command.booking.account or "") or Account())
    else:
        side = side or subjects.find_side([member], number_in(command.trade_id) or 0)
    _add(report, BizDt=business_date, TrdDt=side.trade.trade_date if side else business_date)
    if side:
        for stated in report.findall("Instrmt"):
            report.remove(stated)
        report.insert(1, parsed(parts.write_contract(side.trade.instrument.name) or ""))
    if side and isinstance(command, Mark) and command.give_up is not None:
        _add(report, LastQty=sum(share.quantity or 0 for share in command.shares) or side.quantity)
        _state_kept_parts(own, command, side, events)
    for share in own.iterfind("Alloc"):
        _add(share, Qty=report.get("LastQty"))
        for role, code in _MARKET.items():
            _party(share, role, code)
    return text_of(report)


def _state_kept_parts(own: Parsed, mark: Mark, side: Side, events: Sequence[Event]) -> None:
    made = [each.subject for each in events if each.type == EventType.RECEIVED and isinstance(each.subject, Side)]
    for node, share, part in zip_longest(own.iterfind("Alloc"), mark.shares, made[: len(mark.shares)]):
        if Member.full_code(share.firm or "") == side.member.code:
            booked = part or side.member.find_account(share.booking.account or "") or side
            _add(node, CustCpcty=codes.CTI(booked.cti))
            _state_account(node, booked)


def _state_account(parent: Parsed, booked: Side | Account) -> None:
    account = _party(parent, Party.ACCOUNT, booked.account if isinstance(booked, Side) else booked.code)
    if len(account) == 0:
        etree.SubElement(account, "Sub", ID=str(codes.ORIGIN(booked.origin)), Typ=Sub.ORIGIN.value)


def _party(parent: Parsed, role: Party, name: str) -> Parsed:
    """The party in that role, which is added if there is none."""
    found = parent.find(f"Pty[@R='{role}']")
    if found is None:
        parent.insert(0, found := etree.Element("Pty", ID=name, R=role.value))
    return found


def _add(part: Parsed, **attributes: object) -> None:
    for name, value in attributes.items():
        if value is not None and name not in part.attrib:
            part.set(name, str(value))
