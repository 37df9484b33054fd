"""Gives, withdraws and lapses instructions, and works out the state of each from its order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.db.models import QuerySet

from console.clearing.actions import WINDOW_BUSINESS_DAYS
from console.clearing.books import Actor, Books
from console.clearing.choices import Channel, lots_text
from console.clearing.models import ID_LENGTH, Side
from console.clearing.texts import checked_text
from console.clearing.trades.terms import named_member
from console.orders import breaks, fills, matching, releases, sizes
from console.orders.commands import CloseBreak, Destination, InstructOrder, OnInstruction, WithdrawInstruction
from console.orders.fills import Order
from console.orders.models import OPEN_INSTRUCTION, UNRELEASED, InstructionStep, OrderInstruction
from console.orders.models import InstructionState as State
from console.reference.models import Member
from console.reference.models.firms import ACCOUNT_LENGTH
from console.refusals import Field, Refused, in_row, needed

MAX_DESTINATIONS = 500
_ENDED: dict[str, str] = {State.REPLACED: "was replaced", State.WITHDRAWN: "was withdrawn", State.LAPSED: "has lapsed"}
_NAME_IT = "Name its contract, side or trade date."


def current(member: Member, order_id: str, books: Books) -> list[OrderInstruction]:
    since = fills.window_start(books.house)
    found = list(member.instructions.current().filter(order_id=order_id, trade_date__gte=since).order_by("number"))
    for instruction in found:
        instruction.member = member
    return found


def instruct(command: InstructOrder, actor: Actor, books: Books, fingerprint: str = "") -> OrderInstruction:
    """Saves the instruction, in place of its order's earlier one. `review` then gives it its state."""
    new = drawn_up(command, actor, books)
    earlier, order = place_of(new, books)
    if command.seen_fills:
        _require_fills(fills.fills_of(order.key) if order else [], command.seen_fills)
    # A standing instruction may have given the order one since, which is meant to be overruled.
    is_overruled = earlier and earlier.scheme and command.seen_instruction == 0
    if command.seen_instruction not in (None, earlier.number if earlier else 0) and not is_overruled:
        raise Refused(Field.VERSION, "This order's instruction is not the one that was shown. Look at it again.")
    new.number, new.replaces, new.fingerprint = books.next_id(), earlier, fingerprint
    new.first_number = earlier.first_number if earlier else (order or new).number
    given = f"by the standing instruction “{new.scheme}”" if new.scheme else ""
    in_place = f"in place of {earlier}" if earlier else ""
    move(new, State.WAITING, " ".join(filter(None, (f"Instruction {new.number} given", given, in_place))), books, actor)
    if earlier:
        move(earlier, State.REPLACED, "", books)
    return new


def place_of(new: OrderInstruction, books: Books) -> tuple[OrderInstruction | None, Order | None]:
    """The instruction that an unsaved one would replace, and the order that it means."""
    instructions = current(new.member, new.order_id, books)
    orders = fills.orders_named(new.member, new.order_id, fills.window_start(books.house))
    earlier = _replaced_by(new, instructions, orders)
    others = [each for each in instructions if each != earlier]
    meant = next(meant for each, meant in matching.pair([*others, new], orders) if each is new)
    if len(meant) > 1:
        raise Refused(Field.ORDER_ID, f"{_several(new, meant)} {_NAME_IT}")
    return earlier, meant[0] if meant else None


def named(command: OnInstruction, actor: Actor, books: Books) -> tuple[OrderInstruction, list[Side]]:
    """With its order's fills, which must be as they were shown."""
    found = actor.member.instructions.filter(number=command.instruction_id).first()
    instruction = needed(found, Field.ORDER_ID, "None of your instructions has this ID.")
    instruction.member.house = books.house
    wanted = (State.BROKEN,) if isinstance(command, CloseBreak) else UNRELEASED
    if instruction.state not in wanted:
        now = "is released" if instruction.is_released else _ENDED.get(instruction.state, "has no break")
        raise Refused(Field.VERSION, f"Instruction {instruction.number} {now}, so nothing more was done.")
    sides = fills_for(instruction)
    _require_fills(sides, command.seen_fills)
    return instruction, sides


def fills_for(instruction: OrderInstruction) -> list[Side]:
    return fills.fills_of(instruction.key) if instruction.key else []


def withdraw(command: WithdrawInstruction, actor: Actor, books: Books) -> OrderInstruction:
    instruction, _ = named(command, actor, books)
    move(instruction, State.WITHDRAWN, f"Instruction {instruction.number} withdrawn", books, actor)
    return instruction


def close_break(command: CloseBreak, actor: Actor, books: Books) -> OrderInstruction:
    instruction, sides = named(command, actor, books)
    instruction.fills, instruction.refused_changes = breaks.lots_by_fill(sides), {}
    move(instruction, State.RELEASED, "Break closed", books, actor)
    return instruction


def review(instructions: Sequence[OrderInstruction], orders: Sequence[Order], books: Books) -> list[OrderInstruction]:
    """Brings one order ID's instructions up to date. Those whose orders are complete are left for the caller."""
    complete = []
    for instruction, meant in matching.pair(instructions, orders):
        if instruction.is_released:
            review_break(instruction, books)
            continue
        order = meant[0] if len(meant) == 1 else None
        matching.adopt(instruction, order.key if order else None)
        instruction.lots_filled = order.lots if order else 0
        books.save(instruction)
        if order and order.lots == instruction.size:
            complete.append(instruction)
        else:
            wait(instruction, *_why_unreleased(instruction, meant), books)
    return complete


def review_break(instruction: OrderInstruction, books: Books) -> None:
    cause = breaks.break_of(instruction, fills_for(instruction))
    if cause != instruction.cause:
        sentence = f"Break: {cause}" if cause else "The break is mended"
        move(instruction, State.BROKEN if cause else State.RELEASED, sentence, books, cause=cause)


def wait(instruction: OrderInstruction, state: State, cause: str, books: Books) -> None:
    if (state, cause) != (instruction.state, instruction.cause):
        move(instruction, state, f"Stopped: {cause}" if state == State.STOPPED else "", books, cause=cause)


def wait_for_clerk(instruction: OrderInstruction, books: Books) -> None:
    """For a complete order whose fills the firm has marked, unmarked or allocated itself."""
    try:
        releases.require_releasable(instruction, fills_for(instruction))
    except Refused as refusal:
        wait(instruction, State.STOPPED, str(refusal), books)
    else:
        wait(instruction, State.NEEDS_RELEASE, "Its fills' groups have changed. Release it, or withdraw it.", books)


def note_release(instruction: OrderInstruction, sides: Sequence[Side], books: Books, clerk: Actor | None) -> None:
    """`sides` are its fills after the release."""
    instruction.fills = breaks.lots_by_fill(sides)
    instruction.groups = sorted({side.group.number for side in sides if side.group})
    lots = instruction.lots_filled = sum(instruction.fills.values())
    part = f", pro rata for {lots:,} of its {instruction.size:,} lots" if lots < (instruction.size or 0) else ""
    sentence = f"Released{part}" if clerk else f"Released, since all {lots_text(lots)} had been filled"
    move(instruction, State.RELEASED, sentence, books, clerk)


def lapsing(books: Books) -> QuerySet[OrderInstruction]:
    """Those whose fills can no longer be marked once this day has ended."""
    last_day = books.house.business_days_ago(WINDOW_BUSINESS_DAYS - 1)
    overdue = OrderInstruction.objects.filter(OPEN_INSTRUCTION, member__house=books.house, trade_date__lt=last_day)
    return overdue.exclude(state=State.BROKEN).select_related("member").order_by("number")


def lapse(books: Books) -> Iterator[OrderInstruction]:
    for instruction in list(lapsing(books)):
        move(instruction, State.LAPSED, f"Instruction {instruction.number} lapsed with the window for marks", books)
        yield instruction


def move(
    instruction: OrderInstruction, state: State, sentence: str, books: Books, by: Actor | None = None, cause: str = ""
) -> None:
    """Without a sentence, the history leaves it out."""
    if state != instruction.state:
        instruction.waiting_since = books.now
    instruction.state, instruction.cause = state, cause
    books.save(instruction)
    if sentence:
        step = InstructionStep(
            instruction=instruction, member_id=instruction.member_id, at=books.now, sentence=sentence
        )
        if by and by.channel != Channel.ORDER:
            step.channel, step.actor = by.channel, by.credit
        books.save(step)


def drawn_up(command: InstructOrder, actor: Actor, books: Books) -> OrderInstruction:
    """Unsaved, and without its ID."""
    actor.require_member("give instructions")
    order_id = checked_text(command.order_id, Field.ORDER_ID, "order ID", ID_LENGTH)
    if not 0 < len(command.destinations) <= MAX_DESTINATIONS:
        raise Refused(Field.SHARE, f"An instruction has from 1 to {MAX_DESTINATIONS} rows.")
    instrument = books.catalogue.instrument(command.contract) if command.contract else None
    first, last = fills.window_start(books.house), books.house.next_business_date()
    if command.trade_date and not first <= command.trade_date <= last:
        raise Refused(Field.TRADE_DATE, f"An instruction can be for a trade date from {first} to {last}.")
    rows = []
    for row, to in enumerate(command.destinations):
        with in_row("row", row, of=command.destinations):
            rows.append(OrderInstruction.row_for(_checked(to, books)))
    return OrderInstruction(
        member=actor.member,
        order_id=needed(order_id, Field.ORDER_ID, "The order ID is needed."),
        contract=instrument.contract if instrument else None,
        put_call=(instrument.put_call or "") if instrument else "",
        strike=instrument.strike if instrument else None,
        direction=command.direction or "",
        trade_date=command.trade_date or books.business_date,
        names_contract=bool(instrument),
        names_direction=bool(command.direction),
        names_trade_date=bool(command.trade_date),
        rows=rows,
        method=command.method,
        size=sizes.checked_size(command.destinations, command.order_lots),
        scheme=command.scheme,
        entered_on=books.business_date,
    )


def _require_fills(sides: Sequence[Side], seen: str | None) -> None:
    if seen not in (None, fills.fingerprint(sides)):
        raise Refused(Field.VERSION, "Its fills have changed since the page was drawn, so nothing was done.")


def _checked(to: Destination, books: Books) -> Destination:
    member = named_member(to.firm, books, Field.SHARE_FIRM)
    if member.role != Member.Role.MEMBER:
        raise Refused(Field.SHARE_FIRM, f"{member.code} is a {member.role}, and holds no positions.")
    checked_text(to.booking.account, Field.SHARE_ACCOUNT, "account", ACCOUNT_LENGTH)
    return replace(to, firm=member.code)


def _replaced_by(
    new: OrderInstruction, instructions: Sequence[OrderInstruction], orders: Sequence[Order]
) -> OrderInstruction | None:
    alike = [each for each in instructions if matching.may_be_for_one_order(new, each)]
    released = [each for each in alike if each.is_released]
    # A release whose groups have all been cancelled has left nothing behind.
    in_force = [each for each in released if any(o.key == each.key and o.lots_by_group for o in orders)]
    meant = next(meant for each, meant in matching.pair([*in_force, new], orders) if each is new)
    for earlier in in_force:
        if not (meant and all(order.key.trade_date > earlier.trade_date for order in meant)):
            text = f"Order {new.order_id} of {earlier.trade_date} has been released already, by {earlier}."
            raise Refused(Field.ORDER_ID, f"{text} If this is another order, name its contract, side or trade date.")
    # One whose fills have all gone too would otherwise keep any that are reported again.
    others = {order.key for order in orders} - {order.key for order in meant}
    undone = [each for each in released if each not in in_force and each.key not in others]
    replaced = [*undone, *(each for each in alike if each.is_unreleased)]
    if len(replaced) > 1:
        raise Refused(Field.ORDER_ID, f"{len(replaced):,} orders with this ID have instructions. {_NAME_IT}")
    return replaced[0] if replaced else None


def _why_unreleased(instruction: OrderInstruction, meant: Sequence[Order]) -> tuple[State, str]:
    filled, size = instruction.lots_filled, instruction.size
    if len(meant) > 1:
        return State.STOPPED, f"{_several(instruction, meant)} Give the instruction again. {_NAME_IT}"
    if not filled:
        return State.WAITING, ""
    if size is None:
        return State.NEEDS_RELEASE, "Its size is not known. Release it when all its fills are there."
    if filled < size:
        return State.PART_FILLED, ""
    return State.STOPPED, f"It is overfilled: {filled:,} lots are filled, and the instruction is for {size:,}."


def _several(instruction: OrderInstruction, meant: Sequence[Order]) -> str:
    keys = [order.key for order in meant]
    values: dict[str, set[object]] = {
        "contracts": {(key.contract_id, key.put_call, key.strike) for key in keys},
        "sides": {key.direction for key in keys},
        "trade dates": {key.trade_date for key in keys},
    }
    differing = " and ".join(name for name, found in values.items() if len(found) > 1)
    return f"Order {instruction.order_id} has fills of several {differing}."
