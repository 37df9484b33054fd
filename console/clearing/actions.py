"""Who may do what, in which state. The rules enforce it; the screens take their buttons from it."""

from datetime import date

from django.db import models

from console.clearing.books import Actor, Books, require_version
from console.clearing.choices import AllocationState, GroupState, Role, State, TradeType
from console.clearing.commands import OnSide
from console.clearing.models import AllocationSide, Execution, Group, Side, Subject
from console.clearing.profiles import profile_of
from console.reference.models import House
from console.refusals import Field, Forbidden, Refused

# For marking a trade, from its trade date, and for reversing an allocation, from its claim.
WINDOW_BUSINESS_DAYS = 5
ONLY_REVERSED = "This transfer closed a position, and has no lots to pass on. It can be reversed."
OFFSET_STANDS = "A transfer offsets this trade, and would be left standing alone."


class Action(models.TextChoices):
    """Each label ends the sentence “It cannot be …”."""

    CLAIM = "claim", "claimed"
    REJECT = "reject", "rejected"
    REBOOK = "rebook", "changed"
    CHANGE_TERMS = "change-terms", "changed"
    CANCEL = "cancel", "cancelled"
    OFFSET = "offset", "transferred"
    REVERSE = "reverse", "reversed"
    ADJUST = "adjust", "adjusted"
    MARK = "mark", "marked"
    UNMARK = "unmark", "unmarked"
    CONFIRM = "confirm", "accepted"
    CHALLENGE = "challenge", "challenged"
    SPLIT = "split", "split"
    ASSIGN = "assign", "assigned"
    ALLOCATE = "allocate", "allocated"
    COMPLETE = "complete", "completed"
    REOPEN = "reopen", "reopened"
    REFUSE = "refuse", "refused"
    SUB_ALLOCATE = "sub-allocate", "sub-allocated"
    ASK_REVERSAL = "ask-reversal", "reversed"
    ACCEPT_REVERSAL = "accept-reversal", "accepted as a reversal"
    REFUSE_REVERSAL = "refuse-reversal", "refused as a reversal"
    WITHDRAW_REVERSAL = "withdraw-reversal", "withdrawn as a reversal"


Table = dict[tuple[str, str], set[Action]]

_OFFSETS = {Action.OFFSET, Action.REVERSE, Action.ADJUST}
_CLEARED = {Action.REBOOK, *_OFFSETS, Action.MARK, Action.UNMARK}
SIDES: Table = {
    (Role.EXECUTING, State.UNMATCHED): {Action.REBOOK, Action.CHANGE_TERMS, Action.CANCEL},
    (Role.EXECUTING, State.REJECTED): {Action.REBOOK, Action.CHANGE_TERMS, Action.CANCEL},
    (Role.EXECUTING, State.MATCHED): _CLEARED,
    (Role.CLAIMING, State.UNMATCHED): {Action.REBOOK, Action.CLAIM, Action.REJECT},
    (Role.CLAIMING, State.REJECTED): {Action.REBOOK, Action.CLAIM},
    (Role.CLAIMING, State.MATCHED): _CLEARED,
    (Role.REPORTED, State.UNMATCHED): {Action.REBOOK, Action.CLAIM, Action.REJECT},
    (Role.REPORTED, State.ACCEPTED): {Action.REBOOK, Action.REJECT},
    (Role.REPORTED, State.REJECTED): {Action.REBOOK, Action.CLAIM},
    (Role.REPORTED, State.MATCHED): _CLEARED,
}

# At a house with disputes, terms never change, and what has cleared can be disputed until the day ends.
_FIXED: Table = {standing: actions - {Action.CHANGE_TERMS} for standing, actions in SIDES.items()}
DISPUTES = {Action.CONFIRM, Action.CHALLENGE, Action.SPLIT, Action.ASSIGN}
DISPUTED_TRADES: Table = {
    **_FIXED,
    **{(role, State.MATCHED): _CLEARED | DISPUTES for role in Role},
    **{(role, State.CHALLENGED): {Action.CONFIRM} for role in Role},
}
DISPUTED_TRANSFERS: Table = {
    **_FIXED,
    (Role.EXECUTING, State.MATCHED): {Action.REBOOK, *_OFFSETS, Action.CANCEL, Action.MARK},
    (Role.CLAIMING, State.MATCHED): {Action.REBOOK, *_OFFSETS, Action.REJECT, Action.CLAIM, Action.MARK},
}
# What an accept and a reject mean once a trade has cleared.
_ONCE_CLEARED = {Action.CLAIM: Action.CONFIRM, Action.REJECT: Action.CHALLENGE}

EXECUTIONS: Table = {
    (Role.EXECUTING, state): {Action.CHANGE_TERMS, Action.CANCEL}
    for state in (State.UNMATCHED, State.REJECTED, State.MATCHED)
}

GROUPS: Table = {
    (Role.EXECUTING, GroupState.OPEN): {Action.COMPLETE, Action.CANCEL},
    (Role.EXECUTING, GroupState.COMPLETE): {Action.ALLOCATE, Action.REOPEN, Action.CANCEL},
}

_ANSWERS = {Action.ACCEPT_REVERSAL, Action.REFUSE_REVERSAL}
ALLOCATIONS: Table = {
    (Role.EXECUTING, AllocationState.PENDING): {Action.CHANGE_TERMS, Action.CANCEL},
    (Role.EXECUTING, AllocationState.REFUSED): {Action.CHANGE_TERMS, Action.CANCEL},
    (Role.EXECUTING, AllocationState.CLAIMED): {Action.ASK_REVERSAL},
    (Role.EXECUTING, AllocationState.REVERSING): {*_ANSWERS, Action.WITHDRAW_REVERSAL},
    (Role.CLAIMING, AllocationState.PENDING): {Action.CLAIM, Action.REFUSE},
    (Role.CLAIMING, AllocationState.REFUSED): {Action.CLAIM},
    (Role.CLAIMING, AllocationState.CLAIMED): {Action.ASK_REVERSAL, Action.SUB_ALLOCATE},
    (Role.CLAIMING, AllocationState.REVERSING): {*_ANSWERS, Action.WITHDRAW_REVERSAL},
}


def allowed(subject: Subject, house: House) -> set[Action]:
    _, table, role, state = _standing(subject)
    return table.get((role, state), set()) - set(_obstacles(subject, house))


def side_for(action: Action, command: OnSide, actor: Actor, books: Books) -> Side:
    """The side that a command names, if the actor may do this to it now."""
    side = books.own_side(actor, command.trade_id)
    require_version(side, command.seen_version)
    disputable = _table_of(side) is DISPUTED_TRADES and side.state not in (State.UNMATCHED, State.REJECTED)
    require(_ONCE_CLEARED.get(action, action) if disputable else action, side, books.house)
    return side


def require(action: Action, subject: Subject, house: House, field: Field = Field.ACTION) -> None:
    name, table, role, state = _standing(subject)
    if action in table.get((role, state), ()):
        if obstacle := _obstacles(subject, house).get(action):
            raise Refused(field, obstacle)
        return
    if not any(action in actions for (who, _), actions in table.items() if who == role):
        who = {Role.EXECUTING: "claiming firm", Role.CLAIMING: "executing firm"}.get(Role(role), "platform")
        raise Forbidden(field, f"Only the {who} can have this {name} {action.label}.")
    if action.label.startswith(state):
        raise Refused(field, f"This {name} is {state} already.")
    advice = {
        (Action.CANCEL, State.MATCHED): " Reverse it with a transfer.",
        (Action.CANCEL, AllocationState.CLAIMED): " Ask for its reversal.",
        (Action.ALLOCATE, GroupState.OPEN): " Complete it first.",
    }
    raise Refused(field, f"This {name} is {state}, so it cannot be {action.label}.{advice.get((action, state), '')}")  # type: ignore[arg-type]


def _table_of(side: Side) -> Table:
    if not profile_of(side.member).disputes:
        return SIDES
    return DISPUTED_TRANSFERS if side.trade.type == TradeType.TRANSFER else DISPUTED_TRADES


def _standing(subject: Subject) -> tuple[str, Table, str, str]:
    if isinstance(subject, Side):
        return "trade", _table_of(subject), subject.role, subject.state
    if isinstance(subject, AllocationSide):
        return "allocation", ALLOCATIONS, subject.role, subject.allocation.state
    if isinstance(subject, Execution):
        return "trade", EXECUTIONS, Role.EXECUTING, subject.state
    return "group", GROUPS, Role.EXECUTING, subject.state


def what_is_left(side: Side) -> str:
    """Such as “Only 7 of trade 100123's 22 lots are left: transfers take 15.”"""
    if side.gives_back:
        return f"This reversal gave its lots back to trade {side.holder.number}. Act on that one."
    gone = [f"transfers take {side.lots_offset:,}"] if side.lots_offset else []
    if side.group:
        gone.append(f"{side.lots_marked:,} are in group {side.group.number}")
    left = f"Only {side.lots_left:,}" if side.lots_left else "None"
    if not gone:
        return f"Trade {side.number} has only {side.quantity:,} lots."
    return f"{left} of trade {side.number}'s {side.quantity:,} lots are left: {' and '.join(gone)}."


def _cleared_side_obstacles(side: Side, today: date, window: date) -> dict[Action, object]:
    closed = side.business_date < today and f"Edits closed at the end of {side.business_date}."
    too_late = closed and f"{closed} Reverse it with a transfer."
    declined = side.opposed and "This transfer is declined. Cancel it, or accept it again, first."
    gone = not side.lots_left and what_is_left(side)
    closing = side.offset_of_id and not side.gives_back and ONLY_REVERSED
    is_offset = side.lots_offset and OFFSET_STANDS
    return {
        **dict.fromkeys(DISPUTES, too_late or is_offset),
        Action.CONFIRM: too_late,
        Action.REBOOK: closed and f"{closed} Correct the account with a transfer inside your firm.",
        Action.REJECT: too_late or (side.opposed and "You have declined this transfer already.") or is_offset,
        Action.CLAIM: not side.opposed and "This transfer is accepted already.",
        Action.CANCEL: too_late
        or (not side.opposed and "This transfer is accepted. The receiver must decline it first."),
        Action.OFFSET: declined or closing or gone,
        Action.REVERSE: declined or gone or (not side.opposite_id and "It was made with no firm."),
        Action.ADJUST: declined,
        Action.MARK: (_table_of(side) is DISPUTED_TRANSFERS and "A transfer cannot be given up or split.")
        or (
            side.trade.trade_date < window
            and f"A trade can be marked for {WINDOW_BUSINESS_DAYS} business days from its trade date."
        )
        or (not side.group_id and (closing or gone)),
        Action.UNMARK: not (side.group_id or side.averaged) and "This trade is not marked.",
    }


def _obstacles(subject: Subject, house: House) -> dict[Action, str]:
    """What stands against an action that the table allows."""
    found: dict[Action, object] = {}
    today, window = house.business_date, house.business_days_ago(WINDOW_BUSINESS_DAYS)
    if isinstance(subject, Side) and subject.state == State.MATCHED:
        found = _cleared_side_obstacles(subject, today, window)
    elif isinstance(subject, Group):
        found = {
            Action.ALLOCATE: subject.source
            and subject.source.state == AllocationState.REVERSING
            and "The give-up that this group passes on is being reversed. Answer or withdraw that first.",
            Action.CANCEL: subject.claimed and "Some of this group has been claimed. That must be reversed first.",
            Action.REOPEN: (not subject.average_id and "Only an average-price group of your own fills can be reopened.")
            or (subject.allocated and "This group has allocations. Cancel or reverse them first."),
        }
    elif isinstance(subject, AllocationSide):
        asked, claimed_on = subject.asked_to_reverse, subject.allocation.claimed_on
        found = {
            **dict.fromkeys(_ANSWERS, asked and "You asked for this reversal, so the other firm answers it."),
            Action.WITHDRAW_REVERSAL: not asked and "Only the firm that asked can withdraw a reversal.",
            Action.ASK_REVERSAL: (claimed_on or today) < window
            and f"A give-up can be reversed for {WINDOW_BUSINESS_DAYS} business days from its claim.",
        }
    return {action: str(cause) for action, cause in found.items() if cause}
