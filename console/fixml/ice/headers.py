"""The root attributes and header of ICE's messages."""

from console.fixml.elements import Element, element
from console.fixml.envelopes import Envelope

HOUSE = "ICE"
ROOT: dict[str, str] = {}


def header(envelope: Envelope) -> Element:
    return element("Hdr", SID=HOUSE, TID=envelope.recipient.code, Snt=envelope.now, SeqNum=envelope.number)
