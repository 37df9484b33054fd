"""Finds the rows that can fail because of each other, such as two allocations of one group.

They share a `Row.chain`, and are checked together.
"""

from collections.abc import Sequence

from console.clearing import commands
from console.orders.commands import InstructOrder
from console.uploads.models import Row


def set_chains(rows: Sequence[Row], row_commands: Sequence[object]) -> None:
    """A row whose target is unknown could affect any row that has a target, so all those then share one chain."""
    targets = [_target(command) for command in row_commands]
    any_unknown = None in targets
    for row, target in zip(rows, targets, strict=True):
        if target is None or (target and any_unknown):
            row.chain = "all"
        else:
            row.chain = target[:80]


def _target(command: object) -> str | None:
    """The ID of the one thing that a command depends on and changes. Empty if there is none, None if it is unknown."""
    match command:
        case InstructOrder():
            return command.order_id
        case commands.Submit():
            return command.original_id or ""
        case commands.Claim() | commands.Reject() | commands.Cancel():
            return command.trade_id
        case commands.FromPlatform():
            return command.execution_id
        case commands.OnGroup():
            return command.group_id and command.group_id.lstrip("0")
        case commands.ClaimAllocations(shares=[share]) | commands.RefuseAllocations(shares=[share]):
            return share.allocation_id
    return None if isinstance(command, commands.Command) else ""
