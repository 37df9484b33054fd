"""Pairs instructions with orders. An order ID alone is enough while only one order has it."""

from collections.abc import Iterator, Sequence

from console.orders.fills import Order
from console.orders.models import OrderInstruction, OrderKey


def pair(
    instructions: Sequence[OrderInstruction], orders: Sequence[Order]
) -> Iterator[tuple[OrderInstruction, list[Order]]]:
    """Each current instruction of one order ID, with the orders that it could mean."""
    taken: set[OrderKey | None] = set()
    # An instruction that names more has the first choice, and of equals the first in the list.
    for instruction in sorted(instructions, key=lambda each: (not each.is_released, -_parts_named(each))):
        meant = [order for order in orders if order.key not in taken and _could_mean(instruction, order)]
        if instruction.is_released:
            taken.add(instruction.key)
        elif len(meant) == 1:
            taken.add(meant[0].key)
        yield instruction, meant


def adopt(instruction: OrderInstruction, key: OrderKey | None) -> None:
    """Fills in what the instruction does not name from its order, or empties that again."""
    if not instruction.names_contract:
        contract = (key.contract_id, key.put_call, key.strike) if key else (None, "", None)
        instruction.contract_id, instruction.put_call, instruction.strike = contract
    if not instruction.names_direction:
        instruction.direction = key.direction if key else ""
    if not instruction.names_trade_date:
        instruction.trade_date = key.trade_date if key else instruction.entered_on


def may_be_for_one_order(new: OrderInstruction, earlier: OrderInstruction) -> bool:
    """Whether nothing that the new one names tells it from the earlier one."""
    has_date = earlier.names_trade_date or earlier.is_released or earlier.lots_filled
    return not (
        (new.names_contract and earlier.contract_id and _contract(new) != _contract(earlier))
        or (new.names_direction and earlier.direction and new.direction != earlier.direction)
        or (new.names_trade_date and has_date and new.trade_date != earlier.trade_date)
    )


def is_or_was_for(instruction: OrderInstruction, order: Order) -> bool:
    """Also once it has been withdrawn, or while it could mean another order too."""
    return instruction.key == order.key or (instruction.is_unreleased and _could_mean(instruction, order))


def _could_mean(instruction: OrderInstruction, order: Order) -> bool:
    key = order.key
    if instruction.is_released:
        return key == instruction.key
    if instruction.names_contract and _contract(key) != _contract(instruction):
        return False
    if instruction.names_direction and key.direction != instruction.direction:
        return False
    if instruction.names_trade_date:
        return key.trade_date == instruction.trade_date
    # Many clients number their orders afresh each day, so an earlier day's order that has been dealt with is not meant.
    return key.trade_date >= instruction.entered_on or bool(order.lots_unmarked)


def _contract(of: OrderInstruction | OrderKey) -> tuple[object, ...]:
    return of.contract_id, of.put_call, of.strike


def _parts_named(instruction: OrderInstruction) -> int:
    return instruction.names_contract + instruction.names_direction + instruction.names_trade_date
