"""Which rule carries out which command."""

from collections.abc import Callable
from typing import Any

from console.clearing import commands, fungible, transfers
from console.clearing.books import Actor, Books
from console.clearing.events import Event

RULES: dict[type, Callable[[Any, Actor, Books], list[Event]]] = {
    commands.Submit: transfers.submit,
    commands.Claim: transfers.claim,
    commands.Reject: transfers.reject,
    commands.Cancel: transfers.cancel,
    commands.Update: transfers.update,
    commands.EnterFungible: fungible.enter_fungible,
}


def apply(command: commands.Command, actor: Actor, books: Books) -> list[Event]:
    return RULES[type(command)](command, actor, books)
