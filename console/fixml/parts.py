"""The parts that many messages have, read and written side by side: instrument, amounts, parties, booking."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from console.clearing.choices import Job
from console.clearing.commands import Booking
from console.clearing.models import Amounts
from console.clearing.trades.terms import AMOUNT_FIELDS
from console.exact import MONEY_PLACES, places_of
from console.fixml import codes
from console.fixml.codes import Party, QtyTyp, Sub
from console.fixml.elements import Element, Value, element
from console.fixml.nodes import Node
from console.reference.instruments import ContractName, PutCall
from console.reference.models import OPTION_TYPES, ProductType
from console.refusals import Field, Refused

_CFI_TYPES = {"F": ProductType.FUTURE, "O": ProductType.OPTION}
_TRADERS = {"trader": str(codes.JOB(Job.TRADER)), "entering_trader": str(codes.JOB(Job.ENTERING_TRADER))}
_CFI_KINDS = {"OC": PutCall.CALL, "OP": PutCall.PUT}


def read_contract(instrument: Node) -> ContractName:
    cfi, stated = instrument.capitals("CFI") or "", instrument.capitals("SecTyp")
    period, expires = _period_and_expiry(instrument.text("MMY"))
    kind = None
    if stated != codes.SPREAD:
        kind = instrument.code("SecTyp", codes.SECURITY_TYPE, Field.CONTRACT) or _CFI_TYPES.get(cfi[:1])
    any_option = kind == ProductType.OPTION and stated in (None, codes.ANY_OPTION)
    put_call = instrument.code("PutCall", codes.PUT_CALL, Field.CONTRACT) or _CFI_KINDS.get(cfi[:2])
    strike = instrument.decimal("Strk" if instrument.text("Strk") else "StrkPx", Field.CONTRACT)
    return ContractName(
        exchange=instrument.capitals("Exch"),
        product=instrument.capitals("ID"),
        type=None if any_option else kind,
        period=period,
        put_call=put_call,
        # Some systems send a strike of 0 with every future.
        strike=strike if strike or put_call or kind in OPTION_TYPES else None,
        coupon=instrument.decimal("CpnRt", Field.CONTRACT) or None,
        expires=expires,
        is_option=any_option or None,
    )


def _period_and_expiry(text: str | None) -> tuple[str | None, date | None]:
    # Systems that need eight digits fill a month up with 00 or 01.
    if text is None or re.fullmatch(r"[0-9]{6}(0[01])?", text):
        return (text[:6] if text else None), None
    if re.fullmatch(r"[0-9]{8}", text):
        with suppress(ValueError):
            return text[:6], date.fromisoformat(text)
    raise Refused(Field.CONTRACT, f"MMY is “{text[:40]}”, and must be a year and month, like 201609, or an expiry.")


def write_contract(name: ContractName, tag: str = "Instrmt", /, **more: Value) -> Element | None:
    attributes: dict[str, Value] = {
        "ID": name.product,
        "SecTyp": codes.ANY_OPTION if name.is_option else codes.SECURITY_TYPE(name.type),
        "MMY": name.expires.isoformat().replace("-", "") if name.expires else name.period,
        "PutCall": codes.PUT_CALL(name.put_call),
        "Strk" if tag == "Leg" else "StrkPx": name.strike,
        "CpnRt": name.coupon,
        "Exch": name.exchange,
    }
    return element(tag, **attributes | more) if name.stated() or more else None


def counts_units(*parts: Node) -> bool:
    """Whether any of these elements has a QtyTyp other than lots."""
    return any(part.code("QtyTyp", codes.QTY_TYP, Field.QUANTITY) not in (None, QtyTyp.LOTS) for part in parts)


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
