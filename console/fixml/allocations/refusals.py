"""Refuses an instruction, repeating it and nothing from the books."""

from console.fixml import echoes
from console.fixml.allocations.codes import Stat
from console.fixml.elements import Element, element
from console.fixml.envelopes import Envelope
from console.fixml.nodes import Node
from console.refusals import Field, Refused

_PLACES = {
    **echoes.PLACES,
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
            *echoes.parties(share),
            **echoes.texts(share, "IndAllocID IndAllocID2 CustCpcty"),
            Qty=echoes.readable(share.decimal, "Qty"),
        )
        for share in message.all("Alloc")
    )
    return element(
        "AllocInstrctnAck",
        header,
        echoes.instrument(message),
        *echoes.parties(message),
        *shares,
        ID=envelope.message_id,
        RefAllocID=envelope.reference,
        **echoes.texts(message, "GrpID TransTyp Typ ExecOrClaimInd PostTrdTyp"),
        TrdDt=echoes.readable(message.day, "TrdDt"),
        Stat=Stat.REFUSED_BY_HOUSE,
        TxnTm=envelope.now,
        Txt=echoes.explained(refusal, message, _PLACES),
    )
