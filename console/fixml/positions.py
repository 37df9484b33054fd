"""Writes a position account's day as FIX 5.0 SP2's position report."""

from django.db import models

from console.clearing.choices import AmountType
from console.clearing.models import Movement
from console.clearing.positions import PositionAccount
from console.fixml import parts
from console.fixml.codes import Party
from console.fixml.elements import Element, element
from console.fixml.envelopes import Envelope
from console.fixml.parts import party


class PosTyp(models.TextChoices):
    OPENING = "SOD"
    TRADED = "TQ", "Bought and sold"
    TRANSFERRED = "TRF"
    GIVEN_UP = "ALC", "Given up and taken up"
    EXPIRED = "PA", "Closed at expiry"
    CLOSING = "FIN"


class PosReqTyp(models.TextChoices):
    POSITIONS = "0"


class SettlSessID(models.TextChoices):
    END_OF_DAY = "EOD", "End of day"


_MOVEMENTS = {
    PosTyp.TRADED: (Movement.BOUGHT, Movement.SOLD),
    PosTyp.TRANSFERRED: (Movement.TRANSFERRED,),
    PosTyp.GIVEN_UP: (Movement.GIVEN_UP,),
    PosTyp.EXPIRED: (Movement.EXPIRED,),
}


def write_position(account: PositionAccount, envelope: Envelope, header: Element) -> Element:
    member, exchange, instrument, positions = account.member, account.exchange, account.instrument, account.positions
    moved = {
        kind: [each.moved[movement] for each in positions for movement in movements]
        for kind, movements in _MOVEMENTS.items()
    }
    residual = sum(each.residual for each in positions)
    return element(
        "PosRpt",
        header,
        party(Party.CLEARING_ORG, exchange.clearing_org),
        party(Party.EXCHANGE, exchange.firm_exchange),
        party(Party.FIRM, member.code),
        party(Party.CLEARING_FIRM, member.cleared_by),
        party(Party.POSITION_ACCOUNT, member.code + exchange.position_suffix, account.origin),
        parts.write_contract(instrument.name, Sym=str(instrument), CFI=instrument.cfi),
        _quantity(PosTyp.OPENING, [each.opening for each in positions]),
        *(_quantity(kind, lots) for kind, lots in moved.items() if any(lots)),
        _quantity(PosTyp.CLOSING, [each.net for each in positions]),
        *parts.write_amounts({AmountType.RESIDUAL: residual} if residual else {}, instrument.product.currency),
        RptID=envelope.message_id,
        ReqTyp=PosReqTyp.POSITIONS,
        BizDt=envelope.business_date,
        SetSesID=SettlSessID.END_OF_DAY,
        Ccy=instrument.product.currency,
    )


def _quantity(kind: PosTyp, lots: list[int]) -> Element:
    """Longs and shorts are reported gross, since one customer's long does not offset another's short."""
    return element("Qty", Typ=kind, Long=sum(n for n in lots if n > 0), Short=-sum(n for n in lots if n < 0))
