"""A firm's commands about its own side of a trade."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal

from console.clearing.choices import Direction, PriceType, Purpose, Reason, TradeType
from console.clearing.models import Amounts
from console.reference.instruments import ContractName
from console.reference.models import Cti, Origin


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


@dataclass(frozen=True)
class Submit:
    """Enters one side of a transfer or a trade, for the opposite firm to claim."""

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
class EnterFungible:
    """Offsets a position and opens its equal in the fungible product. The terms are the offset's."""

    terms: Terms
    booking: Booking


@dataclass(frozen=True)
class OnSide:
    trade_id: str
    terms: Terms = field(default_factory=Terms)
    # A screen says which version it showed.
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

    firm: str | None = None
    booking: Booking = Booking()
