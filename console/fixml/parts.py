"""The parts that many messages have, read and written side by side: instrument, amounts, parties, booking."""

import re
from functools import lru_cache

from console.clearing.commands import Booking
from console.clearing.deals import AMOUNT_FIELDS
from console.clearing.models import Amounts
from console.clearing.words import Job
from console.exact import MONEY_PLACES, places_of
from console.fixml import codes
from console.fixml.codes import Party, Sub
from console.fixml.elements import Element, Value, element
from console.fixml.nodes import Node
from console.reference.instruments import ContractName, PutCall
from console.reference.models import ProductType
from console.refusals import Field, Refused

_CFI_TYPES = {"F": ProductType.FUTURE, "O": ProductType.OPTION}
_TRADERS = {"trader": str(codes.JOB(Job.TRADER)), "entering_trader": str(codes.JOB(Job.ENTERING_TRADER))}
_CFI_KINDS = {"OC": PutCall.CALL, "OP": PutCall.PUT}


def read_contract(instrument: Node) -> ContractName:
    cfi, period = instrument.capitals("CFI") or "", instrument.text("MMY")
    if period and not re.fullmatch(r"[0-9]{6}([0-2][0-9]|3[01])?", period):
        raise Refused(Field.CONTRACT, f"MMY is “{period[:40]}”, and must be a year and month, like 201609.")
    is_spread = instrument.capitals("SecTyp") == codes.SPREAD
    kind = (
        None if is_spread else instrument.code("SecTyp", codes.SECURITY_TYPE, Field.CONTRACT) or _CFI_TYPES.get(cfi[:1])
    )
    put_call = instrument.code("PutCall", codes.PUT_CALL, Field.CONTRACT) or _CFI_KINDS.get(cfi[:2])
    strike = instrument.decimal("Strk" if instrument.text("Strk") else "StrkPx", Field.CONTRACT)
    return ContractName(
        exchange=instrument.capitals("Exch"),
        product=instrument.capitals("ID"),
        type=kind,
        period=period and period[:6],
        put_call=put_call,
        # Some systems send a strike of 0 with every future.
        strike=strike if strike or put_call or kind == ProductType.OPTION else None,
        coupon=instrument.decimal("CpnRt", Field.CONTRACT) or None,
    )


def write_contract(name: ContractName, tag: str = "Instrmt", /, **more: Value) -> Element | None:
    attributes: dict[str, Value] = {
        "ID": name.product,
        "SecTyp": codes.SECURITY_TYPE(name.type),
        "MMY": name.period,
        "PutCall": codes.PUT_CALL(name.put_call),
        "Strk" if tag == "Leg" else "StrkPx": name.strike,
        "CpnRt": name.coupon,
        "Exch": name.exchange,
    }
    return element(tag, **attributes | more) if name.stated() or more else None


def read_amounts(message: Node) -> tuple[Amounts, str | None]:
    """The amounts, and their currency if one is named."""
    amounts, currencies = {}, set()
    for node in message.all("Amt"):
        kind = node.code("Typ", codes.AMOUNT_TYPE, Field.AMOUNT)
        amount = node.decimal("Amt", AMOUNT_FIELDS.get(kind, Field.AMOUNT) if kind else Field.AMOUNT)
        if kind is None or amount is None or kind in amounts:
            raise Refused(Field.AMOUNT, "Each Amt needs a Typ of its own, and an Amt.")
        amounts[kind] = amount
        currencies.add(node.capitals("Ccy"))
    currencies.discard(None)
    if len(currencies) > 1:
        raise Refused(Field.CURRENCY, "A trade's amounts are all in one currency.")
    return amounts, next(iter(currencies), None)


def write_amounts(amounts: Amounts, currency: str | None) -> list[Element]:
    return [
        element(
            "Amt", Typ=codes.AMOUNT_TYPE(kind), Amt=f"{amount:.{max(MONEY_PLACES, places_of(amount))}f}", Ccy=currency
        )
        for kind, amount in amounts.items()
    ]


@lru_cache(maxsize=4096)
def party(role: Party, name: str | None, origin: str | None = None, cti: int | None = None) -> Element | None:
    if name is None and not (origin or cti):
        return None
    subs = (Sub.ORIGIN, codes.ORIGIN(origin)), (Sub.CTI, codes.CTI(cti))
    return element("Pty", *(element("Sub", ID=code, Typ=kind) for kind, code in subs if code), ID=name, R=role)


def read_booking(side: Node) -> Booking:
    account = side.party(Party.ACCOUNT)
    return Booking(
        account=account.text("ID"),
        origin=account.first("Sub", Typ=Sub.ORIGIN).code("ID", codes.ORIGIN, Field.ORIGIN),
        cti=side.code("CustCpcty", codes.CTI, Field.CTI),
        order_id=side.text("ClOrdID"),
        **{name: side.party(role).text("ID") for name, role in _TRADERS.items()},  # type: ignore[arg-type]
    )


def write_traders(booking: Booking) -> list[Element]:
    return [element("Pty", ID=badge, R=role) for name, role in _TRADERS.items() if (badge := getattr(booking, name))]
