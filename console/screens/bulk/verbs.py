"""The buttons of the bulk bar. Each takes one declared action on every item, and adds only its words and inputs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from console.clearing import actions, builders
from console.clearing.commands import Allocate, Command, Share
from console.clearing.models import AllocationSide, Execution, Group, Side, Subject
from console.clearing.trades.accounts import is_claimed_into_fixed_account
from console.clearing.workflow import Action
from console.reference.models import House
from console.screens.bulk.inputs import GRIDS, Inputs
from console.screens.items import Item

_NOUNS = {Side: "trade", AllocationSide: "give-up", Group: "group", Execution: "reported trade"}


@dataclass
class Verb:
    # One for each kind of item that it is for. The first gives the verb its name and label, unless it has its own.
    actions: list[Action]
    # The confirmation's title, for a count of items.
    title: str
    effect: str = ""
    # A trailing ! marks an input that is needed.
    inputs: tuple[str, ...] = ()
    # Makes an item's command, where that needs more than a booking and a note.
    build: Callable[[Any, Inputs], Command] | None = None
    name: str = ""
    label: str = ""
    key: str = ""
    # On the bar itself, and not under More.
    is_usual: bool = False

    def __post_init__(self) -> None:
        first = self.actions[0]
        self.name, self.label = self.name or first.verb, self.label or first.label
        if first.takes_note:
            self.inputs += ("note",)
        self._by_kind = {action.on: action for action in self.actions}

    @property
    def is_for_one_house(self) -> bool:
        """Firms have other codes at another house."""
        return bool({"to_firm", "to_firm!", *GRIDS} & set(self.inputs))

    def is_offered(self, subject: Subject, house: House) -> bool:
        action = self._by_kind.get(type(subject))
        return action is not None and action.is_offered(subject, house)

    def why_not_offered(self, subject: Subject, house: House) -> str:
        action = self._by_kind.get(type(subject))
        return action.why_not_offered(subject, house) if action else f"This is not done to a {_NOUNS[type(subject)]}."

    def command(self, subject: Subject, typed: Inputs) -> Command:
        if self.build:
            return self.build(subject, typed)
        action = self._by_kind[type(subject)]
        return builders.command_for(action, subject, subject.version, typed.booking(), typed.cleaned_data.get("note"))

    def quantity_of(self, item: Item) -> int:
        """How much of it the verb would act on."""
        action = self._by_kind.get(type(item.subject))
        return action.lots(item.subject) if action and action.lots else item.quantity

    def remark(self, subject: Subject) -> str:
        if isinstance(subject, Side) and actions.CLAIM in self.actions and is_claimed_into_fixed_account(subject):
            return f"A reversal: it goes into {subject.account}, whatever account you type."
        is_moved = self._by_kind.get(type(subject)) in (actions.REBOOK_ALLOCATION, actions.CORRECT_ALLOCATION)
        if is_moved and isinstance(subject, AllocationSide) and len(subject.claiming_accounts) > 1:
            return (
                f"It is in {len(subject.claiming_accounts):,} accounts, and all its lots go into the one that you type."
            )
        return ""

    def other_legs(self, subject: Subject) -> list[Side]:
        """Those of a spread that the verb acts on too, whether they are ticked or not."""
        if isinstance(subject, Side) and actions.takes_every_leg(self._by_kind[Side], subject):
            return subject.legs_in_step
        return []


def verbs_for(subject: Subject, house: House) -> Iterator[Verb]:
    return (verb for verb in VERBS.values() if verb.is_offered(subject, house))


def _give_up(side: Side, typed: Inputs) -> Command:
    shares = (Share(typed.firm, side.lots_left, typed.theirs),) if typed.firm else ()
    return builders.give_up(side, side.version, side.lots_left, shares)


def _correct_account(subject: Side | AllocationSide, typed: Inputs) -> Command:
    if isinstance(subject, Side):
        return builders.correct_account(subject, typed.booking())
    return builders.command_for(actions.CORRECT_ALLOCATION, subject, subject.version, typed.booking())


def _claim_into_accounts(ours: AllocationSide, typed: Inputs) -> Command:
    return builders.into_accounts(actions.CLAIM_INTO_ACCOUNTS, ours, ours.version, typed.shares(ours))


_ACCOUNT = ("account!", "origin", "cti")
_VERBS = (
    Verb(
        [actions.CLAIM, actions.CLAIM_ALLOCATION],
        "Claim {}",
        inputs=("account", "origin", "cti", "only_missing"),
        build=lambda subject, typed: builders.claim(subject, subject.version, typed.booking_for(subject)),
        key="c",
        is_usual=True,
    ),
    Verb(
        [actions.REJECT, actions.REFUSE_ALLOCATION],
        "Reject {}",
        "You can still claim them later.",
        key="r",
        is_usual=True,
    ),
    Verb(
        [actions.ACCEPT_REVERSAL],
        "Accept the reversal of {}",
        "Each position goes back to the firm that gave it up.",
        key="c",
        is_usual=True,
    ),
    Verb([actions.REFUSE_REVERSAL], "Refuse the reversal of {}", "They stay claimed.", key="r", is_usual=True),
    Verb(
        [actions.ALLOCATE],
        "Allocate {}",
        "A percentage is of all the free lots of one contract and side. A number of lots is taken from each group.",
        ("grid",),
        lambda group, typed: Allocate(str(group.number), typed.shares(group), seen_version=group.version),
        is_usual=True,
    ),
    Verb(
        [actions.COMPLETE_GROUP],
        "Complete {}",
        "No more fills will join them, and they can be allocated.",
        is_usual=True,
    ),
    Verb(
        [actions.REBOOK, actions.REBOOK_ALLOCATION],
        "Change the account of {}",
        inputs=_ACCOUNT,
        name="change-account",
        is_usual=True,
    ),
    Verb(
        [actions.CORRECT_ACCOUNT, actions.CORRECT_ALLOCATION],
        "Correct the account of {}",
        "A transfer inside your firm moves what is left of each, with its residual. It matches at once.",
        _ACCOUNT,
        _correct_account,
        is_usual=True,
    ),
    Verb(
        [actions.CANCEL, actions.CANCEL_ALLOCATION, actions.CANCEL_GROUP, actions.CANCEL_EXECUTION],
        "Cancel {}",
        "This cannot be undone.",
        is_usual=True,
    ),
    Verb(
        [actions.CLAIM_INTO_ACCOUNTS],
        "Claim {} into accounts",
        "The rows must take every lot of each give-up. A percentage is of all the lots of one contract and side.",
        ("account_grid",),
        _claim_into_accounts,
    ),
    Verb(
        [actions.MARK],
        "Mark {} for give-up",
        "Name a firm to give each up whole, at its own price. Without one, they gather in groups to allocate later.",
        ("to_firm", "their_account"),
        _give_up,
        name="mark",
        label="Mark each for give-up",
    ),
    Verb(
        [actions.MARK],
        "Mark {} for average price",
        "Fills of one contract, side, trade date and account make one group under this ID.",
        ("average_id!",),
        lambda side, typed: builders.average(side, side.version, side.lots_left, typed.cleaned_data["average_id"]),
        name="average",
        label="Mark each for average price",
    ),
    Verb(
        [actions.UNMARK],
        "Unmark {}",
        "They leave their groups. At ICE, a give-up that a trade's own mark made is cancelled.",
        build=lambda side, _: builders.unmark(side, side.version),
    ),
    Verb(
        [actions.TRANSFER],
        "Transfer {}",
        "What is left of each moves at its own price, once the other firm claims it.",
        ("to_firm!", "their_account", "reason"),
        lambda side, typed: builders.transfer_on(side, typed.firm or "", typed.theirs, typed.cleaned_data["reason"]),
    ),
    Verb(
        [actions.REVERSE],
        "Reverse {}",
        "A transfer takes what is left of each back to the firm that it was made with, once that firm claims it.",
        build=lambda side, _: builders.reverse(side),
        label="Reverse by transfer",
    ),
    Verb([actions.CONFIRM], "Accept {}", name="accept", label="Accept cleared"),
    Verb(
        [actions.CHALLENGE],
        "Challenge {}",
        "They leave your books. At the end of the day each goes to its trader's guarantor, or back to you.",
        name="challenge",
    ),
    Verb(
        [actions.SPLIT],
        "Split {}",
        "Each trade is split by these rows, which must add up to all of it.",
        ("own_grid",),
        lambda side, typed: builders.split(side, side.version, side.lots_left, typed.shares(side)),
    ),
    Verb(
        [actions.ASSIGN],
        "Assign {}",
        "They clear at the other firm at once, and you cannot take them back.",
        ("to_firm!", "their_account!"),
        lambda side, typed: builders.assign(side, side.version, typed.firm, typed.theirs),
    ),
    Verb([actions.ASK_REVERSAL], "Ask to reverse {}", "Each position goes back once the other firm agrees."),
    Verb([actions.WITHDRAW_REVERSAL], "Withdraw the reversal of {}"),
    Verb([actions.REOPEN_GROUP], "Reopen {}"),
)
VERBS = {verb.name: verb for verb in _VERBS}
