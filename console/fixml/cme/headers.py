"""The root attributes, header and stamps of CME's messages."""

from console.fixml.cme.codes import USI_NAMESPACE
from console.fixml.elements import Element, element
from console.fixml.envelopes import Envelope
from console.reference.models import Member

HOUSE = "CME"
ROOT = {"v": "5.0 SP2", "xv": "109", "cv": "CME.0001"}


def header(envelope: Envelope, firm_exchange: str | None) -> Element:
    return element(
        "Hdr",
        Snt=envelope.now,
        SID=HOUSE,
        TID=envelope.recipient.code,
        SSub=HOUSE,
        TSub=firm_exchange or HOUSE,
        TTyp="PTS" if envelope.recipient.role == Member.Role.PLATFORM else None,
        SeqNum=envelope.number,
    )


def last_update(envelope: Envelope) -> str:
    """CME writes this one time with milliseconds, and no colon in its offset."""
    written = envelope.now.isoformat(timespec="milliseconds")
    return f"{written[:-3]}{written[-2:]}"


def regulatory_id(secondary_id: str) -> Element:
    return element("RegTrdID", ID=f"FECF{secondary_id}", Src=USI_NAMESPACE, Typ="0", Evnt="2")
