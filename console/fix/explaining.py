"""A stored FIX message in plain words, and as the equivalent FIXML."""

from collections.abc import Iterator
from decimal import Decimal

from console.fix.codes import Event, MsgType, PartyRole, SideCode
from console.fix.fields import Tag
from console.fix.layouts import GROUPS, HEADER
from console.fix.messages import Block
from console.fix.values import Kind, read_date, read_moment, read_time
from console.fixml.elements import Element, element
from console.fixml.glossary import Line, Section

_ENVELOPE = (Tag.BeginString, Tag.BodyLength, Tag.MsgType, Tag.CheckSum)
_INSTRUMENT = (Tag.SecurityID, Tag.SecurityIDSource, Tag.NoSecurityAltID)
# What a clerk looks for first.
_MAIN_FIELDS = (Tag.TradeReportRejectReason, Tag.LastQty, Tag.LastPx, Tag.TradeDate, Tag.ExecutionTime, Tag.SettlDate)
_ELEMENTS: dict[str, str] = {MsgType.REPORT: "TrdCaptRpt", MsgType.REPORT_REJECT: "TrdCaptRptAck"}


def as_fixml(message: Block) -> Element:
    header, instrument, rest = _parts(message)
    first = _element("Hdr", header), _element("Instrmt", instrument) if instrument.values else None
    return _element(_ELEMENTS[message[Tag.MsgType]], rest, *first)


def in_words(message: Block) -> Iterator[Section]:
    header, instrument, rest = _parts(message)
    sides = rest.groups.pop(Tag.NoSides, [])
    kind, event = MsgType(message[Tag.MsgType]).label, message[Tag.MessageEventSource]
    main = Block({tag: rest.values.pop(tag) for tag in _MAIN_FIELDS if tag in rest.values})
    title = f"{kind}: {Event(event).label.lower()}" if event else str(kind)
    yield Section(title, [*_lines(instrument), *_lines(main), *_lines(rest)])
    for side in sides:
        title = {SideCode.BUY.value: "Buyer", SideCode.SELL.value: "Seller"}.get(side[Tag.Side], "Side")
        yield Section(title, list(_lines(side)))
    yield Section("Header", list(_lines(header)))


def _parts(message: Block) -> tuple[Block, Block, Block]:
    header, instrument, rest = Block(), Block(), Block()
    for tag, value in message.values.items():
        if tag in _ENVELOPE:
            continue
        if tag in HEADER.tags:
            part = header
        elif tag in _INSTRUMENT:
            part = instrument
        else:
            part = rest
        part.values[tag], part.groups[tag] = value, message.group(tag)
    return header, instrument, rest


def _element(name: str, block: Block, *first: Element | None) -> Element:
    children = (_element(tag.fixml, entry) for tag, entries in block.groups.items() for entry in entries)
    attributes = {tag.fixml or tag.name: _iso(tag, text) for tag, text in block.values.items() if tag not in GROUPS}
    return element(name, *first, *children, **attributes)


def _iso(tag: Tag, text: str) -> str:
    if tag.kind == Kind.MOMENT:
        return f"{read_date(text)}T{text[9:]}Z"
    if tag.kind == Kind.TIME:
        return f"{text}Z"
    return str(read_date(text)) if tag.kind == Kind.DATE else text


def _lines(block: Block) -> Iterator[Line]:
    for tag, text in block.values.items():
        if tag == Tag.NoPartyIDs:
            for party in block.group(tag):
                role = party[Tag.PartyRole]
                yield Line(str(PartyRole(role).label), party[Tag.PartyID], f"{Tag.PartyRole}={role}")
                for branch in party.group(Tag.NoPartySubIDs):
                    yield from _lines(branch)
        elif tag in GROUPS:
            for entry in block.group(tag):
                yield from _lines(entry)
        else:
            words = _words(tag, text)
            yield Line(tag.label, words, f"{tag}={text}" if tag.choices else str(tag))


def _words(tag: Tag, text: str) -> str:
    if tag.choices and text in tag.choices.values:
        return str(tag.choices(text).label)
    if tag.kind in (Kind.QUANTITY, Kind.AMOUNT):
        return f"{Decimal(text):,f}"
    if tag.kind == Kind.MOMENT:
        return f"{read_moment(text):%Y-%m-%d %H:%M:%S} UTC"
    return f"{read_time(text)} UTC" if tag.kind == Kind.TIME else _iso(tag, text)
