"""Who may do what, in which state. The rules enforce it; the screens take their buttons from it."""

from datetime import date

from django.db import models

from console.clearing.books import Actor, Books, require_version
from console.clearing.commands import OnSide
from console.clearing.models import End, Execution, Group, Side, Subject
from console.clearing.words import AllocationState, GroupState, Role, State
from console.reference.dates import business_days_before
from console.refusals import Field, Forbidden, Refused

# For marking a trade, from its trade date, and for reversing an allocation, from its claim.
WINDOW_BUSINESS_DAYS = 5


class Action(models.TextChoices):
    """Each label ends the sentence “It cannot be …”."""

    CLAIM = "claim", "claimed"
    REJECT = "reject", "rejected"
    REBOOK = "rebook", "changed"
    CHANGE_TERMS = "change-terms", "changed"
    CANCEL = "cancel", "cancelled"
    OFFSET = "offset", "transferred"
    MARK = "mark", "marked"
    UNMARK = "unmark", "unmarked"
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

_CLEARED = {Action.REBOOK, Action.OFFSET, Action.MARK, Action.UNMARK}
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


def allowed(subject: Subject, today: date) -> set[Action]:
    _, table, role, state = _standing(subject)
    return table.get((role, state), set()) - set(_obstacles(subject, today))


def side_for(action: Action, command: OnSide, actor: Actor, books: Books) -> Side:
    """The side that a command names, if the actor may do this to it now."""
    side = books.own_side(actor, command.trade_id)
    require_version(side, command.seen_version)
    require(action, side, books.business_date)
    return side


def require(action: Action, subject: Subject, today: date, field: Field = Field.ACTION) -> None:
    name, table, role, state = _standing(subject)
    if action in table.get((role, state), ()):
        if obstacle := _obstacles(subject, today).get(action):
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


def _standing(subject: Subject) -> tuple[str, Table, str, str]:
    if isinstance(subject, Side):
        return "trade", SIDES, subject.role, subject.state
    if isinstance(subject, End):
        return "allocation", ALLOCATIONS, subject.role, subject.allocation.state
    if isinstance(subject, Execution):
        return "trade", EXECUTIONS, Role.EXECUTING, subject.state
    return "group", GROUPS, Role.EXECUTING, subject.state


def _obstacles(subject: Subject, today: date) -> dict[Action, str]:
    """What stands against an action that the table allows."""
    found: dict[Action, object] = {}
    window = business_days_before(today, WINDOW_BUSINESS_DAYS)
    if isinstance(subject, Side) and subject.state == State.MATCHED:
        found = {
            Action.REBOOK: subject.business_date < today
            and f"Edits closed at the end of {subject.business_date}. Transfer it inside your firm.",
            Action.MARK: subject.trade.trade_date < window
            and f"A trade can be marked for {WINDOW_BUSINESS_DAYS} business days from its trade date.",
            Action.UNMARK: subject.group_id is None and "This trade is not marked.",
        }
    elif isinstance(subject, Group):
        found = {
            Action.ALLOCATE: subject.source
            and subject.source.state == AllocationState.REVERSING
            and "The give-up that this group passes on is being reversed. Answer or withdraw that first.",
            Action.CANCEL: subject.claimed and "Some of this group has been claimed. That must be reversed first.",
            Action.REOPEN: (not subject.average_id and "Only an average-price group of your own fills can be reopened.")
            or (subject.allocated and "This group has allocations. Cancel or reverse them first."),
        }
    elif isinstance(subject, End):
        asked, claimed_on = subject.asked_to_reverse, subject.allocation.claimed_on
        found = {
            **dict.fromkeys(_ANSWERS, asked and "You asked for this reversal, so the other firm answers it."),
            Action.WITHDRAW_REVERSAL: not asked and "Only the firm that asked can withdraw a reversal.",
            Action.ASK_REVERSAL: (claimed_on or today) < window
            and f"A give-up can be reversed for {WINDOW_BUSINESS_DAYS} business days from its claim.",
        }
    return {action: str(cause) for action, cause in found.items() if cause}
