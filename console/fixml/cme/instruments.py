"""An instrument in full, as CME describes it in a report."""

from collections.abc import Iterator
from datetime import date, timedelta

from console.clearing.models import Execution, Side
from console.fixml import codes, parts
from console.fixml.cme.codes import AltIdSource, SwapEvent
from console.fixml.elements import Element, Value, element
from console.reference.dates import months_after
from console.reference.instruments import Instrument
from console.reference.models import Contract

_ROLL_DAY = 20  # Standard swaps pay and end on the 20th, before any move off a weekend.
_SENIORITIES = {"SD", "SR", "SB"}
_RESTRUCTURINGS = {"FR", "MR", "MM", "XR"}


def write_outright(instrument: Instrument, trade_date: date) -> tuple[Element, Element | None]:
    return _instrument(instrument, trade_date), _underlying(instrument)


def _instrument(instrument: Instrument, trade_date: date) -> Element:
    contract, product = instrument.contract, instrument.product
    return element(
        "Instrmt",
        *(_swap_details(contract, trade_date) if product.is_swap else ()),
        Sym=str(instrument),
        ID=product.code,
        CFI=instrument.cfi,
        SecTyp=codes.SECURITY_TYPE(product.type),
        Src="H",
        MMY=f"{contract.period}00",
        MatDt=contract.expires,
        StrkPx=instrument.strike,
        Mult=product.multiplier,
        Exch=product.exchange.code,
        **(_swap_terms(contract) if product.is_swap else {}),
        PxQteCcy=product.currency,
        PutCall=codes.PUT_CALL(instrument.put_call),
    )


def _underlying(instrument: Instrument) -> Element | None:
    contract, future = instrument.contract, instrument.product.underlying
    if not (instrument.product.is_option and future):
        return None
    period, exchange = contract.underlying_period or contract.period, instrument.product.exchange.code
    return element("Undly", ID=future.code, SecTyp=codes.SECURITY_TYPE(future.type), MMY=period, Exch=exchange)


def write_spread(execution: Execution) -> Element:
    contract, spread = execution.contract, execution.spread
    return element(
        "Instrmt",
        Sym=spread.symbol if spread else None,
        ID=contract.product.code,
        SecTyp=codes.SPREAD,
        SubTyp=spread.sub_type if spread else None,
        Src="H",
        MMY=f"{contract.period}00",
        MatDt=contract.expires,
        Mult=contract.product.multiplier,
        Exch=contract.product.exchange.code,
    )


def write_leg(bought: Side) -> Element:
    instrument = bought.trade.instrument
    more: dict[str, Value] = {
        "CFI": instrument.cfi,
        "Mult": instrument.product.multiplier,
        "Mat": instrument.contract.expires,
    }
    leg = parts.write_contract(instrument.name, "Leg", Side=codes.SIDE(bought.direction), **more)
    return element("TrdLeg", leg, RefID=bought.trade.leg, Qty=bought.quantity, LastPx=bought.trade.price)


def _swap_terms(contract: Contract) -> dict[str, Value]:
    # A swap's symbol spells these out: CDXHY25V2.SR.XR.USD.20Z.500.
    symbol_parts = contract.symbol.split(".")
    return {
        "CpnRt": contract.coupon,
        "IntAcrl": contract.previous_coupon,
        "CpnPmt": contract.next_coupon,
        "Snrty": next((part for part in symbol_parts if part in _SENIORITIES), None),
        "RstrctTyp": next((part for part in symbol_parts if part in _RESTRUCTURINGS), None),
    }


def _swap_details(contract: Contract, trade_date: date) -> Iterator[Element]:
    for source in AltIdSource:
        if code := getattr(contract, source.name.lower()):
            yield element("AID", AltID=code, AltIDSrc=source)
    previous = contract.previous_coupon and contract.previous_coupon.replace(day=_ROLL_DAY)
    days = {
        SwapEvent.END: contract.expires.replace(day=_ROLL_DAY),
        SwapEvent.START: trade_date - timedelta(days=1),
        SwapEvent.NEXT_COUPON: contract.next_coupon and contract.next_coupon.replace(day=_ROLL_DAY),
        SwapEvent.PREVIOUS_COUPON: previous,
        SwapEvent.COUPON_BEFORE: previous and months_after(previous, -3),
    }
    yield from (element("Evnt", EventTyp=event, Dt=day) for event, day in days.items() if day)
