"""Summarises and explains a bond report that is written as FIXML. It is unchecked input, so any value may be wrong."""

from collections.abc import Iterator

from console.fix.codes import Event, Only, PartyRole, ReportType, SideCode, TransType
from console.fix.fields import Tag
from console.fix.layouts import GROUPS
from console.fix.outbox import COMP_ID
from console.fixml import glossary
from console.fixml.elements import Parsed
from console.fixml.glossary import Line, Section
from console.fixml.nodes import Node
from console.fixml.summaries import Route, phrase, with_commas, with_terms

_HOUSE = "TRACE"
_EVENTS: dict[str | None, str] = {
    Event.REPORTED: "that a bond trade is reported",
    Event.ALLEGED: "that another firm has reported a bond trade with it",
    Event.CANCELLED: "that a bond report is cancelled",
    Event.CORRECTED: "that a bond report is corrected",
    Event.REVERSED: "that a bond report is reversed",
}
_REQUESTS: dict[tuple[str | None, str | None], str] = {
    (TransType.NEW, ReportType.SUBMIT): "record a bond trade",
    (TransType.REPLACE, ReportType.CORRECTION): "correct a bond report",
    (TransType.CANCEL, ReportType.CANCEL): "reverse a bond report",
}
_VERBS: dict[str | None, str] = {SideCode.BUY: "buys", SideCode.SELL: "sells"}
_TRACE_ONLY_FIELDS = (Tag.ControlDate, Tag.ExecutionTime, Tag.TradingMarketIndicator)
# The FIX field of each FIXML attribute. Where several share a name, `Element.Name` tells them apart.
_FIELDS = {tag.fixml or tag.name: tag for tag in Tag if tag.label and tag not in GROUPS} | {
    "Instrmt.ID": Tag.SecurityID,
    "Instrmt.Src": Tag.SecurityIDSource,
    "Sub.ID": Tag.PartySubID,
}
_TITLES = {tag.fixml: tag.label for tag in GROUPS} | {"Instrmt": "Bond"}


def is_about_a_bond(message: Node, route: Route) -> bool:
    is_trace = (
        COMP_ID in route
        or message.text("MsgEvtSrc") in _EVENTS
        or any(message.text(tag.name) for tag in _TRACE_ONLY_FIELDS)
    )
    return is_trace and message.element.tag in ("TrdCaptRpt", "TrdCaptRptAck")


def sentence(message: Node, route: Route) -> str:
    if message.text("TrdRptStat") == Only.Status.REJECTED:
        return route.refuses(message, _HOUSE)
    event, from_house = _EVENTS.get(message.text("MsgEvtSrc")), route.is_from_house((COMP_ID,))
    if from_house or (event and from_house is None):
        summary = route.tells(event or "of a bond trade", _HOUSE)
    elif request := _request(message):
        summary = route.asks(request, _HOUSE)
    else:
        summary = route.neutral("Bond report")
    return with_terms(summary, _terms(message))


def explain(part: Parsed) -> Iterator[Section]:
    lines = [_line(part, name, value) for name, value in part.items()]
    yield Section(_TITLES.get(str(part.tag)) or glossary.title_of(part), lines)
    for child in part:
        yield from explain(child)


def _request(message: Node) -> str | None:
    """A cancel and a reversal have the same codes. A cancel has one side."""
    action = message.text("TransTyp"), message.text("RptTyp")
    if action == (TransType.CANCEL, ReportType.CANCEL) and len(message.all("RptSide")) == 1:
        return "cancel a bond report"
    return _REQUESTS.get(action)


def _terms(message: Node) -> str:
    sides, instrument = message.all("RptSide"), message.first("Instrmt")
    bond = instrument.first("AID").text("AltID") or instrument.text("ID")
    if len(sides) != 2:
        # The answer to a cancel may have fixed values in place of the trade's.
        number = message.text("TrdID")
        return phrase(f"Report {number}" if number else None, bond)
    reporters = ((side.party(PartyRole.REPORTER).text("ID"), _VERBS.get(side.text("Side"))) for side in sides)
    who = next((f"{firm} {verb}" for firm, verb in reporters if firm and verb), None)
    price = message.text("LastPx")
    return phrase(who, with_commas(message.text("LastQty") or ""), bond, f"at {price}" if price else None)


def _line(part: Parsed, name: str, value: str) -> Line:
    tag = _FIELDS.get(f"{part.tag!s}.{name}") or _FIELDS.get(name)
    if tag and tag.choices and value in tag.choices.values:
        return Line(tag.label, str(tag.choices(value).label), f"{name}={value}")
    return Line(tag.label if tag else name, value, name)
