"""Who may do what to a side, in which state. The rules enforce it; the screens take their buttons from it."""

from datetime import date

from django.db import models

from console.clearing.books import Actor, Books
from console.clearing.commands import OnSide
from console.clearing.models import Side
from console.clearing.words import Role, State
from console.refusals import Field, Forbidden, Refused


class Action(models.TextChoices):
    CLAIM = "claim", "claimed"
    REJECT = "reject", "rejected"
    REBOOK = "rebook", "changed"
    CHANGE_TERMS = "change-terms", "changed"
    CANCEL = "cancel", "cancelled"
    OFFSET = "offset", "transferred"


ALLOWED: dict[tuple[str, str], set[Action]] = {
    (Role.EXECUTING, State.UNMATCHED): {Action.REBOOK, Action.CHANGE_TERMS, Action.CANCEL},
    (Role.EXECUTING, State.REJECTED): {Action.REBOOK, Action.CHANGE_TERMS, Action.CANCEL},
    (Role.EXECUTING, State.MATCHED): {Action.REBOOK, Action.OFFSET},
    (Role.CLAIMING, State.UNMATCHED): {Action.REBOOK, Action.CLAIM, Action.REJECT},
    (Role.CLAIMING, State.REJECTED): {Action.REBOOK, Action.CLAIM},
    (Role.CLAIMING, State.MATCHED): {Action.REBOOK, Action.OFFSET},
}


def allowed(side: Side, business_date: date) -> set[Action]:
    actions = ALLOWED.get((side.role, side.state), set())
    return actions - {Action.REBOOK} if _edits_closed(side, business_date) else actions


def side_for(action: Action, command: OnSide, actor: Actor, books: Books) -> Side:
    """The side that a command names, if the actor may do this to it now."""
    side = books.own_side(actor, command.trade_id)
    if command.seen_version not in (None, side.version):
        raise Refused(Field.VERSION, "This trade changed after the page was drawn, so nothing was done.")
    require(action, side, books.business_date)
    return side


def require(action: Action, side: Side, business_date: date, field: Field = Field.ACTION) -> None:
    if action in allowed(side, business_date):
        return
    if not any(action in actions for (role, _), actions in ALLOWED.items() if role == side.role):
        other = Role.CLAIMING if side.role == Role.EXECUTING else Role.EXECUTING
        raise Forbidden(field, f"Only the {other} firm can {action} this trade; yours is the {side.role} side.")
    if action == Action.REBOOK and _edits_closed(side, business_date):
        raise Refused(field, f"Edits closed at the end of {side.business_date}. Transfer it inside your firm.")
    advice = " Reverse it with a transfer." if (action, side.state) == (Action.CANCEL, State.MATCHED) else ""
    if action.label == side.state:
        raise Refused(field, f"This trade is {side.state} already.")
    raise Refused(field, f"This trade is {side.state}, so it cannot be {action.label}.{advice}")


def _edits_closed(side: Side, business_date: date) -> bool:
    return side.state == State.MATCHED and side.business_date < business_date
