"""What a firm can ask for, in the clerk's words. None means “left out”.

Approvals store commands by the names of their classes and fields, so those cannot be renamed.
"""

from dataclasses import asdict, dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.text import camel_case_to_spaces

from console.clearing.choices import Direction, GiveUpMark, Job, PriceType, Purpose, Reason, Session, TradeType, Venue
from console.clearing.models import Amounts
from console.reference.instruments import ContractName
from console.reference.models import Cti, Origin


class BaseCommand:
    # False where no house has a FIXML request for it, so that only a screen can ask.
    has_message = True

    @property
    def creates(self) -> bool:
        """Whether it makes a trade or an allocation, so that doing it twice would make two."""
        return False


@dataclass(frozen=True)
class Terms:
    """What both firms must agree on, seen from the sender's side."""

    contract: ContractName = field(default_factory=ContractName)
    trade_type: TradeType | None = None
    direction: Direction | None = None
    quantity: int | None = None
    price: Decimal | None = None
    price_type: PriceType | None = None
    trade_date: date | None = None
    original_date: date | None = None
    amounts: Amounts = field(default_factory=dict)
    currency: str | None = None
    opposite_firm: str | None = None
    # A residual that is quoted by the contract, without the quantity.
    residual_each: Decimal | None = None
    # The quantity is said to count barrels, bushels or money, and not lots.
    quantity_in_units: bool = False


@dataclass(frozen=True)
class Booking:
    """Where a side goes in its own firm's books."""

    account: str | None = None
    origin: Origin | None = None
    cti: Cti | None = None
    order_id: str | None = None
    reason: Reason | None = None
    trader: str | None = None
    entering_trader: str | None = None


@dataclass(frozen=True)
class Share:
    """Part of a trade or a group: for the firm that it names, or the allocation that its ID names."""

    firm: str | None = None
    quantity: int | None = None
    booking: Booking = field(default_factory=Booking)
    # The executing firm's own name for it.
    reference: str | None = None
    allocation_id: str | None = None
    # Where the firm is to clear it.
    exchange: str | None = None


def sized(shares: tuple[Share, ...], whole: int | None) -> tuple[Share, ...]:
    """A lone share that states no quantity takes the whole."""
    return (replace(shares[0], quantity=whole),) if len(shares) == 1 and shares[0].quantity is None else shares


@dataclass(frozen=True)
class PassThrough:
    """What a trade carries along as it was sent."""

    # That a trade at settlement is a block, or what kind of trade a transfer adjusts.
    second_type: TradeType | None = None
    # A broker's allocation, for which it charges a fee.
    billed: bool = False
    # The sender's own figures, on an average-price transfer.
    average_price: Decimal | None = None
    rounded_price: Decimal | None = None
    average_id: str | None = None


# A firm's commands about its own side of a trade.


@dataclass(frozen=True)
class Submit(BaseCommand):
    """Enters one side of a transfer or a trade, for the opposite firm to claim."""

    creates = True

    terms: Terms
    booking: Booking
    claiming: Booking = Booking()
    auto_accept: bool = False
    execution_id: str | None = None
    executed_at: datetime | None = None
    # The trade that this one offsets, as the Transfer button names it.
    original_id: str | None = None
    # In place of the opposite firm. Each gets a transfer of its own.
    receivers: tuple[Share, ...] = ()
    pass_through: PassThrough = PassThrough()
    # The version of the original that a screen showed.
    seen_version: int | None = None
    # As a screen's button says it. For a message, it follows from the firm, the account and the reason.
    purpose: Purpose | None = None


@dataclass(frozen=True)
class EnterFungible(BaseCommand):
    """Offsets a position and opens its equal in the fungible product. The terms are the offset's."""

    creates = True
    has_message = False

    terms: Terms
    booking: Booking


@dataclass(frozen=True)
class OnSide(BaseCommand):
    trade_id: str
    terms: Terms = field(default_factory=Terms)
    # The version that a screen showed.
    seen_version: int | None = None


@dataclass(frozen=True)
class Update(OnSide):
    booking: Booking = Booking()
    claiming: Booking = Booking()


@dataclass(frozen=True)
class Claim(OnSide):
    booking: Booking = Booking()


@dataclass(frozen=True)
class Reject(OnSide):
    note: str | None = None


@dataclass(frozen=True)
class Cancel(OnSide):
    pass


@dataclass(frozen=True)
class Assign(OnSide):
    """Hands a cleared side to another firm, into the account that the booking names."""

    creates = True
    has_message = False

    firm: str | None = None
    booking: Booking = Booking()


# A platform reports both sides, and names its trades by its own execution IDs.


class Person(NamedTuple):
    job: Job
    name: str
    works_for: str = ""


@dataclass(frozen=True)
class ReportedMark:
    """The `Mark` that a platform asks for on one firm's side, for when it clears."""

    give_up: GiveUpMark | None = None
    average: bool | None = None
    average_id: str | None = None
    shares: tuple[Share, ...] = ()

    def stored_over(self, earlier: dict[str, Any] | None) -> dict[str, Any] | None:
        """As JSON, or None if no mark is on. A correction keeps what it leaves out."""
        stated = {name: value for name, value in asdict(self).items() if value is not None}
        if self.give_up is None:
            del stated["shares"]
        stored = (earlier or {}) | stated
        return stored if stored.get("give_up") or stored.get("average") else None

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "ReportedMark":
        shares = (Share(**share | {"booking": Booking(**share["booking"])}) for share in stored.get("shares", ()))
        return replace(cls(**stored), shares=tuple(shares))


@dataclass(frozen=True)
class SideReport:
    direction: Direction | None = None
    firm: str | None = None
    booking: Booking = field(default_factory=Booking)
    opposite_firm: str | None = None
    source: str | None = None
    people: tuple[Person, ...] = ()
    aggressor: bool | None = None
    mark: ReportedMark | None = None


@dataclass(frozen=True)
class SpreadName:
    """With the terms' contract, which gives a spread's product and first month."""

    symbol: str | None = None
    sub_type: str | None = None


@dataclass(frozen=True)
class Leg:
    """As the buyer of the spread has it."""

    contract: ContractName
    direction: Direction | None = None
    quantity: int | None = None
    price: Decimal | None = None


@dataclass(frozen=True)
class FromPlatform(BaseCommand):
    execution_id: str | None
    terms: Terms = field(default_factory=Terms)
    spread: SpreadName | None = None
    legs: tuple[Leg, ...] = ()
    sides: tuple[SideReport, ...] = ()
    venue: Venue | None = None
    session: Session | None = None
    executed_at: datetime | None = None
    seen_version: int | None = None
    pass_through: PassThrough = field(default_factory=PassThrough)


class ReportExecution(FromPlatform):
    creates = True


class CorrectExecution(FromPlatform):
    pass


class CancelExecution(FromPlatform):
    pass


# Marks, and instructions about groups and allocations.


@dataclass(frozen=True)
class Mark(Update):
    """Puts a cleared trade into a group, or with both marks off takes it out."""

    give_up: GiveUpMark | None = None
    average: bool | None = None
    average_id: str | None = None
    shares: tuple[Share, ...] = ()
    # What a screen showed: the lots left of the trade, and the version of the average that it joins (0 for none).
    seen_lots: int | None = None
    seen_group_version: int | None = None

    @property
    def turns_on(self) -> bool:
        return bool(self.give_up or self.average)

    @property
    def creates(self) -> bool:
        return self.give_up == GiveUpMark.DIRECTED


@dataclass(frozen=True)
class Split(Mark):
    """Replaces a cleared side by one for each share. ICE's message for it has the fields of a directed mark."""

    give_up: GiveUpMark | None = GiveUpMark.DIRECTED


def split_or_mark(mark: Mark) -> Mark:
    """What a mark means at a house that splits trades. One share takes the trade whole, and so splits nothing."""
    return Split(**vars(mark)) if mark.give_up == GiveUpMark.DIRECTED and len(mark.shares) > 1 else mark


@dataclass(frozen=True)
class GroupTerms:
    """What an instruction quotes of its group. The booking is the executing firm's."""

    contract: ContractName = field(default_factory=ContractName)
    direction: Direction | None = None
    trade_date: date | None = None
    price: Decimal | None = None
    executing_firm: str | None = None
    booking: Booking = field(default_factory=Booking)
    averaged: bool | None = None
    average_id: str | None = None
    rounded_price: Decimal | None = None
    residual: Decimal | None = None
    trade_type: TradeType | None = None
    venue: Venue | None = None
    quantity_in_units: bool = False


@dataclass(frozen=True)
class Instruction(BaseCommand):
    group_id: str | None = None
    shares: tuple[Share, ...] = ()
    terms: GroupTerms = field(default_factory=GroupTerms)
    # Of all its shares, or without any, of the group.
    quantity: int | None = None
    note: str | None = None
    seen_version: int | None = None


class OnGroup(Instruction):
    pass


class Allocate(OnGroup):
    creates = True


class CompleteGroup(OnGroup):
    pass


class ReopenGroup(OnGroup):
    pass


class CancelGroup(OnGroup):
    pass


class OnAllocations(Instruction):
    pass


class ChangeAllocations(OnAllocations):
    pass


class CancelAllocations(OnAllocations):
    pass


class ClaimAllocations(OnAllocations):
    """Several shares with one allocation's ID share its lots out among their accounts."""


class RebookAllocations(OnAllocations):
    """Moves claimed allocations to other accounts. The shares are those of a claim."""


class RefuseAllocations(OnAllocations):
    pass


class SubAllocate(OnAllocations):
    """The first share names the claimed allocation. Any others pass it on."""

    @property
    def creates(self) -> bool:
        return len(self.shares) > 1


class AskReversal(OnAllocations):
    pass


class AcceptReversal(OnAllocations):
    pass


class RefuseReversal(OnAllocations):
    pass


class WithdrawReversal(OnAllocations):
    pass


@dataclass(frozen=True)
class OrderCommand(BaseCommand):
    """About a client's order, which no house knows of. They are in `orders.commands`."""

    has_message = False


Command = Submit | EnterFungible | OnSide | FromPlatform | Instruction | OrderCommand


def name_of(kind: type) -> str:
    """What its message is called, such as “Cancel group”. A split is sent as a mark."""
    return camel_case_to_spaces((Mark if kind is Split else kind).__name__).capitalize()
