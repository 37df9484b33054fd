"""Which rule carries out which command."""

from collections.abc import Callable
from typing import Any

from console.clearing import commands
from console.clearing.books import Actor, Books
from console.clearing.choices import GiveUpMark
from console.clearing.events import Event
from console.clearing.giveups import allocations, groups, marks, reversals, splits, suballocations
from console.clearing.trades import fungible, one_sided, two_sided

RULES: dict[type, Callable[[Any, Actor, Books], list[Event]]] = {
    commands.Submit: one_sided.submit,
    commands.Claim: one_sided.claim,
    commands.Reject: one_sided.reject,
    commands.Cancel: one_sided.cancel,
    commands.Update: one_sided.update,
    commands.Assign: splits.assign,
    commands.EnterFungible: fungible.enter_fungible,
    commands.ReportExecution: two_sided.report,
    commands.CorrectExecution: two_sided.correct,
    commands.CancelExecution: two_sided.cancel,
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
