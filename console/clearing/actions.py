"""Every action, declared once: what it is called, its command, who may take it and when, and what stands in its way.

Rules, panels, the bulk bar and approvals all read these. `workflow.Action` says what each part of a declaration means.
A panel's buttons are in the order of this file.
"""

from dataclasses import replace

from console.clearing import commands
from console.clearing.books import Actor, Books, require_version
from console.clearing.choices import AllocationState, GroupState, Role, State
from console.clearing.events import EventType
from console.clearing.models import Allocation, AllocationSide, Execution, Group, Side, Subject
from console.clearing.profiles import profile_of
from console.clearing.workflow import Action, Workflow, may, nothing, workflow_of
from console.reference.models import House

# For marking a trade, from its trade date, and for reversing an allocation, from its claim.
WINDOW_BUSINESS_DAYS = 5
ONLY_REVERSED = "This transfer closed a position, and has no lots to pass on. It can be reversed."
OFFSET_STANDS = "A transfer offsets this trade, and would be left standing alone."

_ANY_ROLE = tuple(Role)
_ANSWERING = (Role.CLAIMING, Role.REPORTED)
_CLEARED = may(_ANY_ROLE, State.MATCHED)
_DISPUTABLE = may(_ANY_ROLE, State.MATCHED, only=Workflow.DISPUTABLE_TRADE)


# A side: answering, changing and cancelling.


def _edits_closed(side: Side, house: House, advice: str = "Reverse it with a transfer.") -> str:
    if side.state == State.MATCHED and side.business_date < house.business_date:
        return f"Edits closed at the end of {side.business_date}. {advice}"
    return ""


def _claim_obstacle(side: Side, house: House) -> str:
    return "This transfer is accepted already." if side.state == State.MATCHED and not side.opposed else ""


def _reject_obstacle(side: Side, house: House) -> str:
    if side.state != State.MATCHED:
        return ""
    if closed := _edits_closed(side, house):
        return closed
    if side.opposed:
        return "You have declined this transfer already."
    return OFFSET_STANDS if side.lots_offset else ""


def _cancel_obstacle(side: Side, house: House) -> str:
    if side.state != State.MATCHED:
        return ""
    if closed := _edits_closed(side, house):
        return closed
    return "" if side.opposed else "This transfer is accepted. The receiver must decline it first."


CLAIM = Action(
    Side,
    "Claim",
    "claim",
    "claimed",
    commands.Claim,
    may(_ANSWERING, State.UNMATCHED, State.REJECTED)
    | may(Role.CLAIMING, State.MATCHED, only=Workflow.DISPUTABLE_TRANSFER),
    obstacle=_claim_obstacle,
)
REJECT = Action(
    Side,
    "Reject",
    "reject",
    "rejected",
    commands.Reject,
    may(_ANSWERING, State.UNMATCHED)
    | may(Role.REPORTED, State.ACCEPTED)
    | may(Role.CLAIMING, State.MATCHED, only=Workflow.DISPUTABLE_TRANSFER),
    obstacle=_reject_obstacle,
    takes_note=True,
)
CHANGE_TERMS = Action(
    Side,
    "Change",
    "change",
    "changed",
    commands.Update,
    may(Role.EXECUTING, State.UNMATCHED, State.REJECTED, only=Workflow.PLAIN),
    has_ticket=True,
    events=(EventType.UPDATED,),
)
CANCEL = Action(
    Side,
    "Cancel",
    "cancel",
    "cancelled",
    commands.Cancel,
    may(Role.EXECUTING, State.UNMATCHED, State.REJECTED)
    | may(Role.EXECUTING, State.MATCHED, only=Workflow.DISPUTABLE_TRANSFER),
    obstacle=_cancel_obstacle,
    advice={State.MATCHED: "Reverse it with a transfer."},
)
CONFIRM = Action(
    Side,
    "Accept",
    "claim",
    "accepted",
    commands.Claim,
    may(_ANY_ROLE, State.MATCHED, State.CHALLENGED, only=Workflow.DISPUTABLE_TRADE),
    obstacle=_edits_closed,
    unless=lambda side, house: "You have accepted it already." if side.confirmed else "",
    events=(EventType.CONFIRMED, EventType.RESTORED),
)


# A side: marks.


def _mark_obstacle(side: Side, house: House) -> str:
    if workflow_of(side) == Workflow.DISPUTABLE_TRANSFER:
        return "A transfer cannot be given up or split."
    if side.trade.trade_date < house.business_days_ago(WINDOW_BUSINESS_DAYS):
        return f"A trade can be marked for {WINDOW_BUSINESS_DAYS} business days from its trade date."
    return "" if side.group_id else _nothing_to_pass_on(side)


def _nothing_to_pass_on(side: Side) -> str:
    if side.offset_of_id and not side.gives_back:
        return ONLY_REVERSED
    return "" if side.lots_left else what_is_left(side)


def _in_group(side: Side, house: House) -> str:
    return f"It is in group {side.group.number}." if side.group else ""


def _can_leave_its_group(side: Side, house: House) -> bool:
    if side.group is None or side.group.can_spare(side.lots_marked):
        return True
    return cancelled_by_unmarking(side) is not None


MARK = Action(
    Side,
    "Mark",
    "give-up",
    "marked",
    commands.Mark,
    _CLEARED,
    obstacle=_mark_obstacle,
    unless=_in_group,
    on_panel=lambda side, house: not side.averaged,
    has_ticket=True,
    lots=lambda side: side.lots_left,
)
AVERAGE = replace(
    MARK,
    label="Average",
    verb="average",
    has_ticket=False,
    # A trade that is in one average can be moved to another.
    unless=nothing,
    on_panel=lambda side, house: profile_of(side.member).exclusive_marks and not side.mark,
)
UNMARK = Action(
    Side,
    "Unmark",
    "unmark",
    "unmarked",
    commands.Mark,
    may(_ANY_ROLE, State.MATCHED, only=Workflow.PLAIN) | _DISPUTABLE,
    obstacle=lambda side, house: "" if side.group_id or side.averaged else "This trade is not marked.",
    on_panel=_can_leave_its_group,
    events=(EventType.UNMARKED,),
    lots=lambda side: side.lots_marked or side.quantity,
)


# A side: its place in the firm's own books.


def _account_stays(side: Side, house: House) -> str:
    if is_claimed_by_booking(side, house):
        return "It gets its account when you accept it."
    if side.is_pinned:
        return "A transfer ties it to its account."
    return _in_group(side, house)


def _has_no_form(side: Side, house: House) -> bool:
    """While it can be claimed or its terms changed, the form for that has the account too."""
    return not (CLAIM.is_allowed(side, house) or CHANGE_TERMS.is_allowed(side, house))


def _can_save_unclaimed(side: Side, house: House) -> bool:
    return CLAIM.is_allowed(side, house) and not (profile_of(side.member).booking_claims or side.offset_of_id)


REBOOK = Action(
    Side,
    "Change account",
    "save",
    "changed",
    commands.Update,
    may(_ANY_ROLE, State.UNMATCHED, State.REJECTED, State.MATCHED) | may(Role.REPORTED, State.ACCEPTED),
    obstacle=lambda side, house: _edits_closed(side, house, "Correct the account with a transfer inside your firm."),
    unless=_account_stays,
    on_panel=_has_no_form,
    done="Saved",
)
CHANGE_CTI = replace(
    REBOOK,
    label="Change CTI",
    unless=_in_group,
    on_panel=lambda side, house: _has_no_form(side, house) and side.is_pinned,
)
SAVE_UNCLAIMED = replace(REBOOK, label="Save only", unless=nothing, on_panel=_can_save_unclaimed)


# A side: disputes, on the day that it clears.


def _dispute_obstacle(side: Side, house: House) -> str:
    if closed := _edits_closed(side, house):
        return closed
    return OFFSET_STANDS if side.lots_offset else ""


def _is_not_offset(side: Side, house: House) -> bool:
    return not side.is_offset


SPLIT = Action(
    Side,
    "Split",
    "split",
    "split",
    commands.Split,
    _DISPUTABLE,
    obstacle=_dispute_obstacle,
    unless=_in_group,
    on_panel=_is_not_offset,
    has_ticket=True,
    events=(EventType.SPLIT,),
)
ASSIGN = Action(
    Side,
    "Assign",
    "assign",
    "assigned",
    commands.Assign,
    _DISPUTABLE,
    obstacle=_dispute_obstacle,
    unless=_in_group,
    on_panel=_is_not_offset,
    events=(EventType.ASSIGNED,),
)
CHALLENGE = Action(
    Side,
    "Challenge",
    "reject",
    "challenged",
    commands.Reject,
    _DISPUTABLE,
    obstacle=_dispute_obstacle,
    unless=_in_group,
    on_panel=_is_not_offset,
    takes_note=True,
    events=(EventType.CHALLENGED,),
)


# A side: the transfers that offset it.


def _declined(side: Side, house: House) -> str:
    return "This transfer is declined. Cancel it, or accept it again, first." if side.opposed else ""


def _transfer_obstacle(side: Side, house: House) -> str:
    if declined := _declined(side, house):
        return declined
    return _nothing_to_pass_on(side)


def _reverse_obstacle(side: Side, house: House) -> str:
    if declined := _declined(side, house):
        return declined
    if not side.lots_left:
        return what_is_left(side)
    return "" if side.opposite_id else "It was made with no firm."


def _edits_open(side: Side, house: House) -> str:
    return "Its edits are still open: use Change account." if REBOOK.is_offered(side, house) else ""


CORRECT_ACCOUNT = Action(
    Side,
    "Correct account",
    "correct-account",
    "transferred",
    commands.Submit,
    _CLEARED,
    obstacle=_transfer_obstacle,
    unless=_edits_open,
    has_ticket=True,
    lots=lambda side: side.lots_left,
)
TRANSFER = Action(
    Side,
    "Transfer",
    "transfer",
    "transferred",
    commands.Submit,
    _CLEARED,
    obstacle=_transfer_obstacle,
    has_ticket=True,
    lots=lambda side: side.lots_left,
)
REVERSE = Action(
    Side,
    "Reverse",
    "reverse",
    "reversed",
    commands.Submit,
    _CLEARED,
    obstacle=_reverse_obstacle,
    has_ticket=True,
    lots=lambda side: side.lots_left,
)
ADJUST = Action(
    Side,
    "Adjust",
    "adjust",
    "adjusted",
    commands.Submit,
    _CLEARED,
    obstacle=_declined,
    # The ticket for a new transfer names the trade that it adjusts.
    on_panel=lambda side, house: False,
    has_ticket=True,
)


# A platform's execution.

_NOT_CANCELLED = may(Role.EXECUTING, State.UNMATCHED, State.REJECTED, State.MATCHED)

CORRECT_EXECUTION = Action(
    Execution, "Correct execution", "correct", "changed", commands.CorrectExecution, _NOT_CANCELLED, has_ticket=True
)
CANCEL_EXECUTION = Action(
    Execution, "Cancel execution", "cancel", "cancelled", commands.CancelExecution, _NOT_CANCELLED
)


# A group.


def _allocate_obstacle(group: Group, house: House) -> str:
    if group.source and group.source.state == AllocationState.REVERSING:
        return "The give-up that this group passes on is being reversed. Answer or withdraw that first."
    return ""


def _reopen_obstacle(group: Group, house: House) -> str:
    if not group.average_id:
        return "Only an average-price group of your own fills can be reopened."
    return "This group has allocations. Cancel or reverse them first." if group.allocated else ""


def _cancel_group_obstacle(group: Group, house: House) -> str:
    return "Some of this group has been claimed. That must be reversed first." if group.claimed else ""


ALLOCATE = Action(
    Group,
    "Allocate",
    "allocate",
    "allocated",
    commands.Allocate,
    may(Role.EXECUTING, GroupState.COMPLETE),
    obstacle=_allocate_obstacle,
    advice={GroupState.OPEN: "Complete it first."},
    unless=lambda group, house: "" if group.free else "It has nothing left to allocate.",
    # The group's page has the grid in place of a button.
    on_panel=lambda group, house: False,
    has_ticket=True,
    lots=lambda group: group.free,
)
COMPLETE_GROUP = Action(
    Group, "Complete", "complete", "completed", commands.CompleteGroup, may(Role.EXECUTING, GroupState.OPEN)
)
REOPEN_GROUP = Action(
    Group,
    "Reopen",
    "reopen",
    "reopened",
    commands.ReopenGroup,
    may(Role.EXECUTING, GroupState.COMPLETE),
    obstacle=_reopen_obstacle,
)
CANCEL_GROUP = Action(
    Group,
    "Cancel group",
    "cancel",
    "cancelled",
    commands.CancelGroup,
    may(Role.EXECUTING, GroupState.OPEN, GroupState.COMPLETE),
    obstacle=_cancel_group_obstacle,
)


# An allocation, as one of its two firms knows it.

_BOTH_FIRMS = (Role.EXECUTING, Role.CLAIMING)


def _ask_reversal_obstacle(ours: AllocationSide, house: House) -> str:
    claimed_on = ours.allocation.claimed_on
    if claimed_on and claimed_on < house.business_days_ago(WINDOW_BUSINESS_DAYS):
        return f"A give-up can be reversed for {WINDOW_BUSINESS_DAYS} business days from its claim."
    return ""


def _rebook_allocation_obstacle(ours: AllocationSide, house: House) -> str:
    expires = ours.allocation.group.contract.expires
    if _claimed_earlier(ours, house) and expires < house.business_date:
        return f"Its contract expired on {expires}, and the position is closed."
    return ""


def _claimed_earlier(ours: AllocationSide, house: House) -> str:
    day = ours.allocation.claimed_on
    return "" if day == house.business_date else f"It was claimed on {day}: use Correct account."


def _claimed_today(ours: AllocationSide, house: House) -> str:
    return "" if _claimed_earlier(ours, house) else "It was claimed today: use Change account."


def _has_no_onward_group(ours: AllocationSide, house: House) -> bool:
    return ours.allocation.onward_group is None


def _sub_allocate_obstacle(ours: AllocationSide, house: House) -> str:
    if len(ours.allocation.accounts) > 1:
        return "A group has one account, and this give-up is in several. Move it into one first."
    return ""


def _answer_reversal_obstacle(ours: AllocationSide, house: House) -> str:
    return "You asked for this reversal, so the other firm answers it." if ours.asked_to_reverse else ""


def _withdraw_reversal_obstacle(ours: AllocationSide, house: House) -> str:
    return "" if ours.asked_to_reverse else "Only the firm that asked can withdraw a reversal."


CLAIM_ALLOCATION = Action(
    AllocationSide,
    "Claim",
    "claim",
    "claimed",
    commands.ClaimAllocations,
    may(Role.CLAIMING, AllocationState.PENDING, AllocationState.REFUSED),
)
REFUSE_ALLOCATION = Action(
    AllocationSide,
    "Refuse",
    "refuse",
    "refused",
    commands.RefuseAllocations,
    may(Role.CLAIMING, AllocationState.PENDING),
    takes_note=True,
)
CLAIM_INTO_ACCOUNTS = replace(
    CLAIM_ALLOCATION, label="Claim into accounts", verb="claim-into-accounts", has_ticket=True
)
CHANGE_ALLOCATION = Action(
    AllocationSide,
    "Change",
    "change",
    "changed",
    commands.ChangeAllocations,
    may(Role.EXECUTING, AllocationState.PENDING, AllocationState.REFUSED),
    done="Sent again",
)
CANCEL_ALLOCATION = Action(
    AllocationSide,
    "Cancel",
    "cancel",
    "cancelled",
    commands.CancelAllocations,
    may(Role.EXECUTING, AllocationState.PENDING, AllocationState.REFUSED),
    advice={AllocationState.CLAIMED: "Ask for its reversal."},
)
REBOOK_ALLOCATION = Action(
    AllocationSide,
    "Change account",
    "change-account",
    "moved to another account",
    commands.RebookAllocations,
    may(Role.CLAIMING, AllocationState.CLAIMED),
    obstacle=_rebook_allocation_obstacle,
    advice={
        AllocationState.PENDING: "Claim it into the right one.",
        AllocationState.REVERSING: "Answer or withdraw the reversal first.",
    },
    unless=_claimed_earlier,
    on_panel=_has_no_onward_group,
    has_ticket=True,
    done="Changed the account of",
    events=(EventType.REBOOKED,),
)
CORRECT_ALLOCATION = replace(
    REBOOK_ALLOCATION,
    label="Correct account",
    verb="correct-account",
    unless=_claimed_today,
    done="Corrected the account of",
    events=(EventType.ACCOUNT_CORRECTED,),
)
SUB_ALLOCATE = Action(
    AllocationSide,
    "Sub-allocate",
    "sub-allocate",
    "sub-allocated",
    commands.SubAllocate,
    may(Role.CLAIMING, AllocationState.CLAIMED),
    obstacle=_sub_allocate_obstacle,
    on_panel=_has_no_onward_group,
    has_ticket=True,
)
ASK_REVERSAL = Action(
    AllocationSide,
    "Ask to reverse",
    "ask-reversal",
    "reversed",
    commands.AskReversal,
    may(_BOTH_FIRMS, AllocationState.CLAIMED),
    obstacle=_ask_reversal_obstacle,
    # The executing firm keeps its button, or it would learn of a sub-allocation that no message has reported to it.
    on_panel=lambda ours, house: ours.gives or not ours.allocation.is_passed_on,
    takes_note=True,
    done="Asked to reverse",
)
ACCEPT_REVERSAL = Action(
    AllocationSide,
    "Accept reversal",
    "accept-reversal",
    "accepted as a reversal",
    commands.AcceptReversal,
    may(_BOTH_FIRMS, AllocationState.REVERSING),
    obstacle=_answer_reversal_obstacle,
    done="Reversed",
)
REFUSE_REVERSAL = Action(
    AllocationSide,
    "Refuse reversal",
    "refuse-reversal",
    "refused as a reversal",
    commands.RefuseReversal,
    may(_BOTH_FIRMS, AllocationState.REVERSING),
    obstacle=_answer_reversal_obstacle,
    takes_note=True,
    done="Refused to reverse",
)
WITHDRAW_REVERSAL = Action(
    AllocationSide,
    "Withdraw reversal",
    "withdraw-reversal",
    "withdrawn as a reversal",
    commands.WithdrawReversal,
    may(_BOTH_FIRMS, AllocationState.REVERSING),
    obstacle=_withdraw_reversal_obstacle,
    done="Withdrew the reversal of",
)


# Every declaration above, in order.
ACTIONS = [each for each in globals().values() if isinstance(each, Action)]


def actions_on(kind: type[Subject]) -> list[Action]:
    return [action for action in ACTIONS if action.on is kind]


def posted_verbs(kind: type[Subject]) -> dict[str, Action]:
    """The addresses to which a panel posts, each with the first action that has it."""
    found: dict[str, Action] = {}
    for action in actions_on(kind):
        if not action.has_ticket:
            found.setdefault(action.verb, action)
    return found


def action_of(command: commands.Command) -> Action | None:
    """The first that sends it. A command that enters something new has none."""
    return next((action for action in ACTIONS if action.command is type(command)), None)


def action_behind(event_type: EventType) -> Action | None:
    return next((action for action in ACTIONS if event_type in action.events), None)


def side_for(action: Action, command: commands.OnSide, actor: Actor, books: Books) -> Side:
    """The side that a command names, if the actor may do this to it now."""
    side = books.own_side(actor, command.trade_id)
    require_version(side, command.seen_version)
    if workflow_of(side) == Workflow.DISPUTABLE_TRADE and side.state not in (State.UNMATCHED, State.REJECTED):
        # Once such a trade has cleared, the same two commands confirm it and challenge it.
        action = {CLAIM: CONFIRM, REJECT: CHALLENGE}.get(action, action)
    action.require(side, books.house)
    return side


def is_claimed_by_booking(side: Side, house: House) -> bool:
    """Whether stating its account, origin and CTI would claim it."""
    return profile_of(side.member).booking_claims and side.state != State.MATCHED and CLAIM.is_allowed(side, house)


def takes_every_leg(action: Action, leg: Side) -> bool:
    """Until a spread clears, what is done to one leg is done to all. Afterwards, only a challenge is."""
    return leg.state != State.MATCHED or action is CHALLENGE


def cancelled_by_unmarking(side: Side) -> Allocation | None:
    return side.directed_allocation if profile_of(side.member).exclusive_marks else None


def what_is_left(side: Side) -> str:
    """Such as “Only 7 of trade 100123's 22 lots are left: transfers take 15.”"""
    if side.gives_back:
        return f"This reversal gave its lots back to trade {side.holder.number}. Act on that one."
    gone = [f"transfers take {side.lots_offset:,}"] if side.lots_offset else []
    if side.group:
        gone.append(f"{side.lots_marked:,} are in group {side.group.number}")
    if not gone:
        return f"Trade {side.number} has only {side.quantity:,} lots."
    left = f"Only {side.lots_left:,}" if side.lots_left else "None"
    return f"{left} of trade {side.number}'s {side.quantity:,} lots are left: {' and '.join(gone)}."
