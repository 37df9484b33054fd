"""Commands as JSON, to wait for approval. Stored steps depend on the commands' names and fields."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from cattrs.preconf.json import make_converter

from console.clearing import commands
from console.clearing.commands import Command, Mark, split_or_mark
from console.clearing.profiles import profile_of
from console.office.models import Approval
from console.orders import commands as order_commands

# As version 1 stored them.
_FORMER_NAMES = {"particulars": "pass_through"}

_COMMANDS = vars(commands) | vars(order_commands)

_converter = make_converter(omit_if_default=True)
_converter.register_unstructure_hook(Decimal, str)
_converter.register_structure_hook(Decimal, lambda text, _: Decimal(text))
_converter.register_unstructure_hook(date, date.isoformat)


def stored(steps: Sequence[Command]) -> list[Any]:
    return [[type(step).__name__, _converter.unstructure(step)] for step in steps]


def of(approval: Approval) -> list[Command]:
    steps = restored(approval.steps)
    if not profile_of(approval.member).disputes:
        return steps
    # Version 1 stored a split as a mark.
    return [split_or_mark(step) if isinstance(step, Mark) else step for step in steps]


def restored(steps: list[Any]) -> list[Command]:
    return [_converter.structure(_renamed(fields), _COMMANDS[name]) for name, fields in steps]


def _renamed(fields: dict[str, Any]) -> dict[str, Any]:
    return {_FORMER_NAMES.get(name, name): value for name, value in fields.items()}
