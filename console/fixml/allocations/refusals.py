"""Writes the refusal of an instruction. It echoes the request, and has nothing from the books."""

from console.fixml import rejects
from console.fixml.allocations.codes import Stat
from console.fixml.elements import Element, element
from console.fixml.envelopes import Envelope
from console.fixml.nodes import Node
from console.refusals import Field, Refused

_PLACES = {
    **rejects.PLACES,
    Field.ACTION: "TransTyp, Typ",
    Field.QUANTITY: "Qty",
    Field.PRICE: "AvgPx",
    Field.GROUP_ID: "GrpID",
    Field.ALLOCATION_ID: "IndAllocID2",
}


def write_refusal(message: Node, refusal: Refused, envelope: Envelope, header: Element) -> Element:
    shares = (
        element(
            "AllocAck",
            *rejects.parties(share),
            **rejects.texts(share, "IndAllocID IndAllocID2 CustCpcty"),
            Qty=rejects.readable(share.decimal, "Qty"),
        )
        for share in message.all("Alloc")
    )
    return element(
        "AllocInstrctnAck",
        header,
        rejects.instrument(message),
        *rejects.parties(message),
        *shares,
        ID=envelope.message_id,
        RefAllocID=envelope.reference,
        **rejects.texts(message, "GrpID TransTyp Typ ExecOrClaimInd PostTrdTyp"),
        TrdDt=rejects.readable(message.day, "TrdDt"),
        Stat=Stat.REFUSED_BY_HOUSE,
        TxnTm=envelope.now,
        Txt=rejects.explained(refusal, message, _PLACES),
    )
