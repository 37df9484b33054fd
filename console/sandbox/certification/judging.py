"""Whether a client's request is the one that its step asks for."""

from collections.abc import Iterator

from console.clearing import commands, subjects
from console.clearing.choices import Channel, Direction, TradeType
from console.clearing.commands import Command, name_of
from console.clearing.events import EventType
from console.fixml import lint
from console.fixml.dialects import dialect_of
from console.fixml.documents import Message
from console.journal.models import Entry
from console.refusals import Refused
from console.sandbox.certification import terms
from console.sandbox.certification.moves import Move
from console.sandbox.certification.verbs import Item


def mistakes(request: Entry, answer: list[Entry], move: Move) -> Iterator[str]:
    """`request` is a message instead for a fungible entry, which has no request."""
    came = command_in(request, move)
    if not isinstance(came, Refused):
        yield from _differences(move.command(), came, request, answer, move)
    if Channel(request.channel).is_program:
        yield from (f"Lint, line {each.line}: {each}" for each in lint.findings_of(request))
    if request.refusal and (isinstance(came, Refused) or not move.step.refused):
        yield f"The house refused it: {request.refusal}"
    elif move.step.refused and not request.refusal:
        yield "The house should have refused this request, and accepted it."


def command_in(request: Entry, move: Move) -> Command | Refused:
    client = move.stage.client
    if request.is_request:
        return dialect_of(client).read(Message(request.body), client, "").command
    side = subjects.find_side([client], request.subject or 0)
    assert side is not None
    trade = side.trade
    stated = commands.Terms(
        trade.instrument.name, TradeType.TRANSFER, Direction(side.direction), side.quantity, trade.price
    )
    return commands.EnterFungible(stated, commands.Booking(side.account))


def _differences(expected: Command, came: Command, request: Entry, answer: list[Entry], move: Move) -> Iterator[str]:
    stage, wanted = move.stage, type(expected)
    if not _is_a(wanted, came, answer):
        field = "TransTyp, Typ" if isinstance(expected, commands.Instruction) else "TransTyp, RptTyp"
        how = f" ({terms.message_for(wanted)})" if expected.has_message else ""
        yield f"{field}: expected “{name_of(wanted)}”{how}, but “{name_of(type(came))}” came."
        return
    values, got = terms.values_of(expected, stage), terms.values_of(came, stage)
    if not request.refusal:
        # The house has found what the request is about, which it may name in other ways. Any leg stands for a spread.
        if "trade_id" in values:
            is_leg = stage.traded.is_spread and str(request.subject) in stage.ids(move.step.by, Item.TRADE)
            got["trade_id"] = values["trade_id"] if is_leg else str(request.subject)
        for key in {"group_id", "allocation_id"} & (values.keys() - got.keys()):
            got[key] = _found(key, request, move)
    yield from terms.differences(values, got, stage.client.house_id)


def _is_a(wanted: type, came: Command, answer: list[Entry]) -> bool:
    if wanted is commands.Claim and answer and answer[0].event_type == EventType.CLAIMED:
        # At ICE, an update that states the whole booking accepts a transfer.
        return True
    if isinstance(came, commands.Mark):
        return issubclass(wanted, commands.Mark) or (wanted is commands.Update and not came.turns_on)
    return type(came) is wanted


def _found(key: str, request: Entry, move: Move) -> str:
    """An instruction that allocates is journalled under its first allocation."""
    ours = subjects.find_allocation_side([move.stage.client], request.subject or 0)
    return str(ours.allocation.group.number if ours and key == "group_id" else request.subject)
