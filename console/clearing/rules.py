"""Which rule carries out which command."""

from collections.abc import Callable
from typing import Any

from console.clearing import (
    allocations,
    commands,
    executions,
    fungible,
    groups,
    marks,
    reversals,
    splits,
    suballocations,
    transfers,
)
from console.clearing.books import Actor, Books
from console.clearing.events import Event
from console.clearing.words import GiveUpMark

RULES: dict[type, Callable[[Any, Actor, Books], list[Event]]] = {
    commands.Submit: transfers.submit,
    commands.Claim: transfers.claim,
    commands.Reject: transfers.reject,
    commands.Cancel: transfers.cancel,
    commands.Update: transfers.update,
    commands.Assign: splits.assign,
    commands.EnterFungible: fungible.enter_fungible,
    commands.ReportExecution: executions.report,
    commands.CorrectExecution: executions.correct,
    commands.CancelExecution: executions.cancel,
    commands.Mark: marks.mark,
    commands.Allocate: groups.allocate,
    commands.CompleteGroup: groups.complete,
    commands.ReopenGroup: groups.reopen,
    commands.CancelGroup: groups.cancel,
    commands.ChangeAllocations: allocations.change,
    commands.CancelAllocations: allocations.cancel,
    commands.ClaimAllocations: allocations.claim,
    commands.RefuseAllocations: allocations.refuse,
    commands.SubAllocate: suballocations.sub_allocate,
    commands.AskReversal: reversals.ask,
    commands.AcceptReversal: reversals.accept,
    commands.RefuseReversal: reversals.refuse,
    commands.WithdrawReversal: reversals.withdraw,
}


def apply(command: commands.Command, actor: Actor, books: Books) -> list[Event]:
    return RULES[type(command)](command, actor, books)


def creates(command: commands.Command) -> bool:
    """Whether the command makes a trade or an allocation, so that doing it twice would make two."""
    if isinstance(command, commands.Mark):
        return command.give_up == GiveUpMark.DIRECTED
    if isinstance(command, commands.SubAllocate):
        return len(command.shares) > 1
    return isinstance(
        command,
        commands.Submit | commands.Assign | commands.EnterFungible | commands.ReportExecution | commands.Allocate,
    )
