"""What has happened to an order's fills since its release."""

from collections.abc import Iterator, Sequence

from console.clearing.choices import lots_text
from console.clearing.models import Side
from console.orders.fills import lots_in
from console.orders.models import OrderInstruction

_MAX_NAMED = 5


def lots_by_fill(fills: Sequence[Side]) -> dict[str, int]:
    return {str(fill.number): lots_in(fill) for fill in fills}


def late_fills(instruction: OrderInstruction, fills: Sequence[Side]) -> list[Side]:
    """One that its firm has marked since is no longer a break. A platform's mark does not count."""
    late = (fill for fill in fills if str(fill.number) not in instruction.fills)
    return [fill for fill in late if not (fill.group_id and fill.mark_chosen)]


def break_of(instruction: OrderInstruction, fills: Sequence[Side]) -> str:
    """In words. Empty if there is none."""
    found = list(_differences(instruction, fills))
    more = [f"And {len(found) - _MAX_NAMED:,} more."] if len(found) > _MAX_NAMED else []
    return " ".join([*found[:_MAX_NAMED], *more])


def _differences(instruction: OrderInstruction, fills: Sequence[Side]) -> Iterator[str]:
    present = {str(fill.number): fill for fill in fills}
    for number, lots in instruction.fills.items():
        if number not in present:
            yield f"Fill {number} of {lots_text(lots)} was cancelled or moved after the release."
        elif (now := lots_in(present[number])) != lots:
            yield f"Fill {number} had {lots_text(lots)} at the release, and has {now:,} now."
    for number, change in instruction.refused_changes.items():
        if number in present and (group := present[number].group):
            yield f"The platform tried to {change} fill {number}, and cannot while that is in group {group.number}."
    for fill in late_fills(instruction, fills):
        yield f"Fill {fill.number} of {lots_text(lots_in(fill))} came after the release."
