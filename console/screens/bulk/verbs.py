"""What can be done to many items at once, and the command that each verb makes for one of them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from console.clearing import builders, commands
from console.clearing.actions import DISPUTES, Action, allowed, require
from console.clearing.choices import State
from console.clearing.commands import Command, Share
from console.clearing.models import AllocationSide, Execution, Group, Side, Subject
from console.clearing.profiles import profile_of
from console.reference.models import House
from console.refusals import Refused
from console.screens.bulk.inputs import GRIDS, Inputs
from console.screens.items import Item

_NOUNS = {Side: "trade", AllocationSide: "give-up", Group: "group", Execution: "reported trade"}


@dataclass(frozen=True)
class Verb:
    name: str
    label: str
    # The confirmation's title, for a count of items.
    title: str
    # The workflow's action for each kind of thing that it is for.
    actions: Mapping[type, Action]
    command: Callable[[Any, Inputs], Command]
    effect: str = ""
    # A trailing ! marks an input that is needed.
    inputs: tuple[str, ...] = ()
    # Why it is not for a thing, though the workflow allows it.
    unless: Callable[[Any, set[Action]], str] = lambda *_: ""
    key: str = ""
    # On the bar itself, and not under More.
    is_usual: bool = False

    @property
    def is_for_one_house(self) -> bool:
        """Firms have other codes at another house."""
        return bool({"to_firm", "to_firm!", *GRIDS} & set(self.inputs))

    def obstacle(self, subject: Subject, house: House) -> str:
        if (action := self.actions.get(type(subject))) is None:
            return f"This is not done to a {_NOUNS[type(subject)]}."
        if action in DISPUTES and not profile_of(subject.member).disputes:
            return f"This is not done at {house}."
        try:
            require(action, subject, house)
        except Refused as refusal:
            return refusal.text
        return self.unless(subject, allowed(subject, house))

    def quantity_of(self, item: Item) -> int:
        """How much of it the verb would act on."""
        subject, action = item.subject, self.actions.get(type(item.subject))
        if isinstance(subject, Group) and action == Action.ALLOCATE:
            return subject.free
        if isinstance(subject, Side) and action in (Action.MARK, Action.OFFSET, Action.REVERSE):
            return subject.lots_left
        if isinstance(subject, Side) and action == Action.UNMARK and subject.lots_marked:
            return subject.lots_marked
        return item.quantity

    def remark(self, subject: Subject) -> str:
        if isinstance(subject, Side) and subject.offset_of_id and self.actions[Side] == Action.CLAIM:
            return f"A reversal: it goes into {subject.account}, whatever account you type."
        return ""

    def other_legs(self, subject: Subject) -> list[Side]:
        """Those of a spread that the verb acts on too, whether they are ticked or not."""
        if not (isinstance(subject, Side) and subject.trade.leg and subject.reported and not subject.parent_id):
            return []
        if subject.state == State.MATCHED and self.actions[Side] != Action.CHALLENGE:
            return []
        return [leg for leg in subject.reported.legs if leg != subject and leg.state == subject.state]


def verbs_for(subject: Subject, house: House) -> Iterator[Verb]:
    actions = allowed(subject, house)
    return (v for v in VERBS.values() if v.actions.get(type(subject)) in actions and not v.unless(subject, actions))


def _grouped(side: Side, actions: set[Action]) -> str:
    return f"It is in group {side.group.number}." if side.group else ""


def _stays(side: Side, actions: set[Action]) -> str:
    if Action.CLAIM in actions and side.state != State.MATCHED and profile_of(side.member).booking_claims:
        return "It gets its account when you accept it."
    return "A transfer ties it to its account." if side.is_pinned else _grouped(side, actions)


def _still_open(side: Side, actions: set[Action]) -> str:
    can_change = Action.REBOOK in actions and not _stays(side, actions)
    return "Its edits are still open: use Change account." if can_change else ""


def _give_up(side: Side, typed: Inputs) -> Command:
    shares = (Share(typed.firm, side.lots_left, typed.theirs),) if typed.firm else ()
    return builders.give_up(side, side.version, side.lots_left, shares)


def _reversal(kind: type[commands.OnAllocations]) -> Callable[[AllocationSide, Inputs], Command]:
    return lambda allocation_side, typed: builders.of_allocation_side(
        kind, allocation_side, allocation_side.version, note=typed.reason_given
    )


_ACCOUNT = ("account!", "origin", "cti")
_VERBS = (
    Verb(
        "claim",
        "Claim",
        "Claim {}",
        {Side: Action.CLAIM, AllocationSide: Action.CLAIM},
        lambda subject, typed: builders.claim(subject, subject.version, typed.booking_for(subject)),
        inputs=("account", "origin", "cti", "only_missing"),
        key="c",
        is_usual=True,
    ),
    Verb(
        "reject",
        "Reject",
        "Reject {}",
        {Side: Action.REJECT, AllocationSide: Action.REFUSE},
        lambda subject, typed: builders.reject(subject, subject.version, typed.reason_given),
        "You can still claim them later.",
        ("note",),
        key="r",
        is_usual=True,
    ),
    Verb(
        "accept-reversal",
        "Accept reversal",
        "Accept the reversal of {}",
        {AllocationSide: Action.ACCEPT_REVERSAL},
        _reversal(commands.AcceptReversal),
        "Each position goes back to the firm that gave it up.",
        key="c",
        is_usual=True,
    ),
    Verb(
        "refuse-reversal",
        "Refuse reversal",
        "Refuse the reversal of {}",
        {AllocationSide: Action.REFUSE_REVERSAL},
        _reversal(commands.RefuseReversal),
        "They stay claimed.",
        ("note",),
        key="r",
        is_usual=True,
    ),
    Verb(
        "allocate",
        "Allocate",
        "Allocate {}",
        {Group: Action.ALLOCATE},
        lambda group, typed: commands.Allocate(str(group.number), typed.shares(group.free), seen_version=group.version),
        "Each group is allocated by these rows. A percentage is of that group's free lots.",
        ("grid",),
        lambda group, _: "" if group.free else "It has nothing left to allocate.",
        is_usual=True,
    ),
    Verb(
        "complete",
        "Complete",
        "Complete {}",
        {Group: Action.COMPLETE},
        lambda group, _: commands.CompleteGroup(str(group.number), seen_version=group.version),
        "No more fills will join them, and they can be allocated.",
        is_usual=True,
    ),
    Verb(
        "change-account",
        "Change account",
        "Change the account of {}",
        {Side: Action.REBOOK},
        lambda side, typed: builders.of_side(commands.Update, side, side.version, booking=typed.booking()),
        inputs=_ACCOUNT,
        unless=_stays,
        is_usual=True,
    ),
    Verb(
        "correct-account",
        "Correct account",
        "Correct the account of {}",
        {Side: Action.OFFSET},
        lambda side, typed: builders.correct_account(side, typed.booking()),
        "A transfer inside your firm moves what is left of each, with its residual. It matches at once.",
        _ACCOUNT,
        _still_open,
        is_usual=True,
    ),
    Verb(
        "cancel",
        "Cancel",
        "Cancel {}",
        dict.fromkeys(_NOUNS, Action.CANCEL),
        lambda subject, _: builders.cancel(subject, subject.version),
        "This cannot be undone.",
        is_usual=True,
    ),
    Verb(
        "mark",
        "Mark each for give-up",
        "Mark {} for give-up",
        {Side: Action.MARK},
        _give_up,
        "Name a firm to give each up whole, at its own price. Without one, they gather in groups to allocate later.",
        ("to_firm", "their_account"),
        _grouped,
    ),
    Verb(
        "average",
        "Mark each for average price",
        "Mark {} for average price",
        {Side: Action.MARK},
        lambda side, typed: builders.average(side, side.version, side.lots_left, typed.cleaned_data["average_id"]),
        "Fills of one contract, side, trade date and account make one group under this ID.",
        ("average_id!",),
        _grouped,
    ),
    Verb(
        "unmark",
        "Unmark",
        "Unmark {}",
        {Side: Action.UNMARK},
        lambda side, _: builders.unmark(side, side.version),
        "They leave their groups. At ICE, a give-up that a trade's own mark made is cancelled.",
    ),
    Verb(
        "transfer",
        "Transfer",
        "Transfer {}",
        {Side: Action.OFFSET},
        lambda side, typed: builders.transfer_on(side, typed.firm or "", typed.theirs, typed.cleaned_data["reason"]),
        "What is left of each moves at its own price, once the other firm claims it.",
        ("to_firm!", "their_account", "reason"),
    ),
    Verb(
        "reverse",
        "Reverse by transfer",
        "Reverse {}",
        {Side: Action.REVERSE},
        lambda side, _: builders.reverse(side),
        "A transfer takes what is left of each back to the firm that it was made with, once that firm claims it.",
    ),
    Verb(
        "accept",
        "Accept cleared",
        "Accept {}",
        {Side: Action.CONFIRM},
        lambda side, typed: builders.claim(side, side.version, typed.booking()),
        unless=lambda side, _: "You have accepted it already." if side.confirmed else "",
    ),
    Verb(
        "challenge",
        "Challenge",
        "Challenge {}",
        {Side: Action.CHALLENGE},
        lambda side, typed: builders.reject(side, side.version, typed.reason_given),
        "They leave your books. At the end of the day each goes to its trader's guarantor, or back to you.",
        ("note",),
        _grouped,
    ),
    Verb(
        "split",
        "Split",
        "Split {}",
        {Side: Action.SPLIT},
        lambda side, typed: builders.give_up(side, side.version, side.lots_left, typed.shares(side.quantity)),
        "Each trade is split by these rows, which must add up to all of it.",
        ("own_grid",),
        _grouped,
    ),
    Verb(
        "assign",
        "Assign",
        "Assign {}",
        {Side: Action.ASSIGN},
        lambda side, typed: builders.of_side(
            commands.Assign, side, side.version, firm=typed.firm, booking=typed.theirs
        ),
        "They clear at the other firm at once, and you cannot take them back.",
        ("to_firm!", "their_account!"),
        _grouped,
    ),
    Verb(
        "ask-reversal",
        "Ask to reverse",
        "Ask to reverse {}",
        {AllocationSide: Action.ASK_REVERSAL},
        _reversal(commands.AskReversal),
        "Each position goes back once the other firm agrees.",
        ("note",),
    ),
    Verb(
        "withdraw-reversal",
        "Withdraw reversal",
        "Withdraw the reversal of {}",
        {AllocationSide: Action.WITHDRAW_REVERSAL},
        _reversal(commands.WithdrawReversal),
    ),
    Verb(
        "reopen",
        "Reopen",
        "Reopen {}",
        {Group: Action.REOPEN},
        lambda group, _: commands.ReopenGroup(str(group.number), seen_version=group.version),
    ),
)
VERBS = {verb.name: verb for verb in _VERBS}
