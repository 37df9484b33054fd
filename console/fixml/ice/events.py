"""Chooses the message that reports each type of event. Give-ups use the shared messages, with ICE's header."""

from console.clearing.events import AnyEvent, ExecutionEvent, GroupEvent, PositionEvent, SideEvent
from console.fixml.allocations.reports import write_alert, write_report
from console.fixml.elements import Element
from console.fixml.envelopes import Envelope
from console.fixml.ice.headers import header
from console.fixml.ice.reports import write_execution, write_side
from console.fixml.positions import write_position


def write_event(event: AnyEvent, envelope: Envelope) -> Element:
    if isinstance(event, SideEvent):
        return write_side(event, envelope)
    if isinstance(event, ExecutionEvent):
        return write_execution(event, envelope)
    if isinstance(event, GroupEvent):
        return write_alert(event, envelope, header(envelope))
    if isinstance(event, PositionEvent):
        return write_position(event.subject, envelope, header(envelope))
    return write_report(event, envelope, header(envelope), residual_per_lot=True)
