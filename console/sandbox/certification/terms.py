"""A command's terms as JSON values: to tell a client what to send, and to compare that with what came."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from console.clearing import commands
from console.clearing.choices import Direction, Handling
from console.clearing.commands import Booking, Command, Share, SpreadName
from console.exact import plain
from console.fixml import codes
from console.fixml.allocations.codes import INSTRUCTIONS
from console.fixml.cme.codes import HANDLING
from console.fixml.drafts import REQUESTS
from console.reference.instruments import ContractName
from console.sandbox.certification.stage import Stage

Values = dict[str, Any]

# Each value's name in words, and its place in a message.
_FIELDS = {
    "trade_id": ("trade", "TrdID"),
    "group_id": ("group", "GrpID"),
    "allocation_id": ("allocation", "IndAllocID2"),
    "execution_id": ("execution", "ExecID"),
    "original_id": ("offsetting trade", "OrigTrdID"),
    "trade_type": ("type", "TrdTyp"),
    "contract": ("contract", "Instrmt"),
    "side": ("side", "Side"),
    "lots": ("lots", "LastQty"),
    "price": ("price", "LastPx"),
    "to": ("to firm", "Pty R=17"),
    "account": ("account", "Pty R=24"),
    "origin": ("origin", "Sub Typ=26"),
    "cti": ("CTI", "CustCpcty"),
    "order": ("order", "ClOrdID"),
    "reason": ("reason", "OrdTyp"),
    "their_account": ("their account", "Pty R=48"),
    "auto_accept": ("auto-accept", "TrdHandlInst"),
    "give_up": ("give-up", "AllocInd"),
    "average": ("averaged", "AvgPxInd"),
    "average_id": ("average", "AvgPxGrpID"),
    "shares": ("shares", "Alloc"),
    "legs": ("legs", "TrdLeg"),
    "buyer": ("buyer", "RptSide Side=1"),
    "seller": ("seller", "RptSide Side=2"),
    "firm": ("firm", "Pty R=1"),
    "exchange": ("exchange", "Pty R=22"),
    "note": ("note", "Txt"),
}
_PLACES_AT = {"ICE": {"to": "Alloc/Pty R=1", "their_account": "Alloc/Pty R=24", "reason": "TrnsfrRsn"}}
_PLACES_IN_A_LIST = {"lots": "Qty", "contract": "Leg"}
_CODES: dict[str, Callable[[Any], str | None]] = {
    "trade_type": codes.TRADE_TYPE,
    "side": codes.SIDE,
    "origin": codes.ORIGIN,
    "give_up": codes.GIVE_UP_MARK,
    "average": {True: codes.AvgPxInd.ON, False: codes.AvgPxInd.OFF}.get,
    "auto_accept": {True: HANDLING(Handling.AUTO_ACCEPT)}.get,
}


def values_of(command: Command, stage: Stage) -> Values:
    """What the command leaves out is not there."""
    values: Values = {}
    if isinstance(command, commands.Instruction):
        named, shares = command.shares[:1], command.shares[1:]
        if isinstance(command, commands.OnGroup):
            named, shares = (), command.shares
        for share in named:
            values = {"allocation_id": share.allocation_id, **_booking(share.booking)}
        values |= {"group_id": command.group_id, "shares": _shares(shares, stage), "note": command.note}
    elif not isinstance(command, commands.OrderCommand):
        terms = command.terms
        values = {
            "trade_id": getattr(command, "trade_id", None),
            "trade_type": terms.trade_type,
            "contract": _contract(terms.contract, stage, getattr(command, "spread", None)),
            "side": terms.direction,
            "lots": terms.quantity,
            "price": None if terms.price is None else plain(terms.price),
            "to": terms.opposite_firm,
            **_booking(getattr(command, "booking", Booking())),
            "note": getattr(command, "note", None),
        }
    if isinstance(command, commands.Submit):
        receivers = command.receivers or (Share(command.terms.opposite_firm, booking=command.claiming),)
        values |= {
            "to": ", ".join(each.firm or "" for each in receivers),
            "their_account": receivers[0].booking.account,
            "auto_accept": command.auto_accept or None,
            "original_id": command.original_id,
        }
    if isinstance(command, commands.Mark):
        values |= {"give_up": command.give_up, "average": command.average, "average_id": command.average_id}
        values["shares"] = _shares(command.shares, stage)
    if isinstance(command, commands.FromPlatform):
        values |= _execution(command, stage)
    return _stated(values)


def _execution(command: commands.FromPlatform, stage: Stage) -> Values:
    legs = (
        {
            "contract": _contract(leg.contract, stage),
            "side": leg.direction,
            "lots": leg.quantity,
            "price": None if leg.price is None else plain(leg.price),
        }
        for leg in command.legs
    )
    return {
        "execution_id": command.execution_id,
        "legs": list(map(_stated, legs)),
        **{
            "buyer" if side.direction == Direction.BUY else "seller": {"firm": side.firm} | _booking(side.booking)
            for side in command.sides
        },
    }


def _contract(name: ContractName, stage: Stage, spread: SpreadName | None = None) -> Values:
    periods = {instrument.contract.expires: instrument.contract.period for _, instrument in stage.traded.legs}
    return _stated(
        {
            "exchange": name.exchange,
            "product": name.product,
            "type": "MLEG" if spread else name.type,
            "period": periods.get(name.expires, str(name.expires)) if name.expires else name.period,
            "put_call": name.put_call,
            "strike": None if name.strike is None else plain(name.strike),
            **(vars(spread) if spread else {}),
        }
    )


def _booking(booking: Booking) -> Values:
    values = {"account": booking.account, "origin": booking.origin, "cti": booking.cti}
    return _stated(values | {"order": booking.order_id, "reason": booking.reason})


def _shares(shares: Sequence[Share], stage: Stage) -> list[Values]:
    """One without a firm stays in the sender's."""
    return [
        _stated({"firm": each.firm or stage.client.code, "exchange": each.exchange, "lots": each.quantity})
        | _booking(each.booking)
        for each in shares
    ]


def _stated(values: Values) -> Values:
    return {key: value for key, value in values.items() if value not in (None, "", [], {})}


def message_for(kind: type) -> str:
    if kind in INSTRUCTIONS:
        return 'an AllocInstrctn with TransTyp="{}" Typ="{}"'.format(*INSTRUCTIONS[kind])
    return 'a TrdCaptRpt with TransTyp="{}" RptTyp="{}"'.format(*REQUESTS[kind])


def in_words(values: Values, house: str | None) -> str:
    """With a house, each value is followed by its place in that house's message."""
    return "; ".join(
        f"{_FIELDS[key][0]} {_shown(key, value)}"
        + (f" ({_place(key, house)}{_code(key, value, ' is {}')})" if house else "")
        for key, value in values.items()
    )


def differences(expected: Values, came: Values, house: str, within: str = "") -> Iterator[str]:
    """Whatever else came is the client's own affair."""
    for key, wanted in expected.items():
        got = came.get(key)
        place = f"{within}, {_PLACES_IN_A_LIST.get(key) or _place(key, house)}" if within else _place(key, house)
        if key in ("buyer", "seller") and got:
            yield from differences(wanted, got, house, place)
        elif isinstance(wanted, list) and len(wanted) == len(got or ()):
            yield from _differences_in_any_order(wanted, list(got or ()), house, place)
        elif not _agrees(key, wanted, got):
            first, second = (_shown(key, each) + _code(key, each, " ({})") for each in (wanted, got))
            yield f"{place}: expected {first}, but {second} came."


def _differences_in_any_order(expected: list[Values], came: list[Values], house: str, place: str) -> Iterator[str]:
    unmatched = []
    for wanted in expected:
        if (same := next((each for each in came if not any(differences(wanted, each, house))), None)) is None:
            unmatched.append(wanted)
        else:
            came.remove(same)
    for wanted, got in zip(unmatched, came, strict=True):
        yield from differences(wanted, got, house, place)


def _agrees(key: str, wanted: Any, got: Any) -> bool:
    if key == "contract":
        # A contract may be named by fewer of its parts. The house refuses too few.
        return bool(got) and all(_agrees(part, wanted.get(part), value) for part, value in got.items())
    if key in ("to", "firm") and got:
        got = got.zfill(len(wanted))
    return got is not None and str(wanted).casefold() == str(got).casefold()


def _place(key: str, house: str) -> str:
    return _PLACES_AT.get(house, {}).get(key, _FIELDS[key][1])


def _code(key: str, value: Any, pattern: str) -> str:
    return pattern.format(_CODES[key](value)) if key in _CODES and value is not None else ""


def _shown(key: str, value: Any) -> str:
    if isinstance(value, list):
        return " and ".join(_shown(key, each) for each in value)
    if key == "contract" and value:
        return " ".join(map(str, value.values()))
    if isinstance(value, dict):
        return f"[{in_words(value, None).replace(';', ',')}]"
    return {None: "none", True: "yes", False: "no"}[value] if value is None or isinstance(value, bool) else str(value)
