"""What a second clerk decides about a request that waits."""

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.pipeline import outcome_of
from console.engine.unit_of_work import locked
from console.office import steps
from console.office.models import Approval
from console.reference.models import House, User
from console.refusals import Field, Forbidden, Refused


def approve(approval: Approval, user: User) -> None:
    """Raises the house's refusal too, which the approval keeps."""
    with locked(approval.member.house_id) as house:
        _require_waiting(approval, house)
        if approval.asked_by == user.username:
            raise Forbidden(Field.SENDER, "You asked for this, so another clerk must approve it.")
        actor = Actor(approval.member, Channel(approval.channel), approval.asked_by, approval.principal, user.username)
        try:
            outcome = outcome_of(steps.of(approval), actor, shown=approval.effects)
            answer = outcome.or_raise()
            approval.subject = outcome.instruction.number if outcome.instruction else answer[0].subject
        except Refused as refusal:
            moved_on = refusal.field == Field.VERSION
            cause = "It changed while it waited for approval, so nothing was done." if moved_on else str(refusal)
            _decide(approval, Approval.State.FAILED, user, house, cause)
        else:
            _decide(approval, Approval.State.APPROVED, user, house)
    if approval.state == Approval.State.FAILED:
        raise Refused(Field.ACTION, approval.note)


def decline(approval: Approval, user: User, note: str = "") -> None:
    """The clerk who asked thereby withdraws it."""
    with locked(approval.member.house_id) as house:
        _require_waiting(approval, house)
        state = Approval.State.WITHDRAWN if approval.asked_by == user.username else Approval.State.DECLINED
        _decide(approval, state, user, house, note)


def _require_waiting(approval: Approval, house: House) -> None:
    approval.refresh_from_db(fields=["state", "decided_by"])
    if approval.state != Approval.State.WAITING:
        raise Refused(Field.ACTION, f"{approval.decided_by} has decided this already.")
    if approval.business_date < house.business_date:
        raise Refused(Field.ACTION, f"This lapsed at the end of {approval.business_date}. Enter it again.")


def _decide(approval: Approval, state: Approval.State, user: User, house: House, note: str = "") -> None:
    approval.state, approval.decided_by, approval.decided_at, approval.note = state, user.username, house.now(), note
    approval.save()
