"""Chooses the message that reports each type of event."""

from console.clearing.events import AnyEvent, ExecutionEvent, GroupEvent, PositionEvent, SideEvent
from console.fixml.allocations.reports import write_alert, write_report
from console.fixml.cme.headers import header
from console.fixml.cme.reports import write_execution, write_side
from console.fixml.elements import Element
from console.fixml.envelopes import Envelope
from console.fixml.positions import write_position


def write_event(event: AnyEvent, envelope: Envelope) -> Element:
    if isinstance(event, SideEvent):
        return write_side(event, envelope)
    if isinstance(event, ExecutionEvent):
        return write_execution(event, envelope)
    if isinstance(event, GroupEvent):
        return write_alert(event, envelope, header(envelope, event.subject.exchange.firm_exchange))
    if isinstance(event, PositionEvent):
        return write_position(event.subject, envelope, header(envelope, event.subject.exchange.firm_exchange))
    return write_report(event, envelope, header(envelope, event.subject.holder.exchange.firm_exchange))
