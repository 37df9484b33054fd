"""A side, an allocation, a group or an execution, as one line of a list."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.urls import reverse
from django.utils.html import format_html

from console.clearing.choices import AllocationState, GroupState, Role, State, TradeType
from console.clearing.models import AccountLots, AllocationSide, Execution, Group, Side, Subject, Trade
from console.clearing.profiles import profile_of
from console.exact import plain
from console.reference.instruments import Instrument
from console.reference.models import Member
from console.screens.display import price_text

ROUTES: dict[type, str] = {Side: "trade", AllocationSide: "give-up", Group: "group", Execution: "execution"}

# A state in words, with its tone.
Status = tuple[str, str]
_FOR_YOU, _FOR_THEM = ("Waiting for you", "attention"), ("Waiting for them", "quiet")
_STATUSES: dict[tuple[str, str], Status] = {
    (Role.CLAIMING, State.UNMATCHED): _FOR_YOU,
    (Role.REPORTED, State.UNMATCHED): _FOR_YOU,
    (Role.CLAIMING, AllocationState.PENDING): _FOR_YOU,
    (Role.EXECUTING, State.UNMATCHED): _FOR_THEM,
    (Role.REPORTED, State.ACCEPTED): _FOR_THEM,
    (Role.EXECUTING, AllocationState.PENDING): _FOR_THEM,
    (Role.CLAIMING, State.REJECTED): ("Rejected by you", "quiet"),
    (Role.REPORTED, State.REJECTED): ("Rejected by you", "quiet"),
    (Role.CLAIMING, AllocationState.REFUSED): ("Refused by you", "quiet"),
    (Role.EXECUTING, State.REJECTED): ("Rejected", "bad"),
    (Role.EXECUTING, AllocationState.REFUSED): ("Refused", "bad"),
}


@dataclass(frozen=True)
class Item:
    subject: Subject
    kind: str
    opposite: str
    # Empty for an execution, which has both.
    direction: str
    quantity: int
    symbol: str
    description: str
    price: str
    account: str
    status: Status
    since: datetime

    @cached_property
    def key(self) -> str:
        return f"{self.subject.member.house_id}-{self.subject.number}"

    @property
    def address(self) -> str:
        return address_of(self.subject)

    @property
    def headline(self) -> str:
        terms = f"{self.direction.capitalize()} {self.quantity:,} {self.symbol} at {self.price}".strip()
        return f"{terms} (preliminary)" if self.preliminary else terms

    @property
    def preliminary(self) -> bool:
        """Whether its price waits for the day's settlement."""
        return self._terms.preliminary

    @property
    def lots(self) -> int:
        """A swap's quantity is money, which has no place in a total of lots."""
        subject = self.subject
        contract = subject.contract if isinstance(subject, Execution) else self._terms.contract
        return 0 if contract.product.is_swap else self.quantity

    @property
    def _terms(self) -> Trade | Group:
        subject = self.subject
        if isinstance(subject, Side):
            return subject.trade
        if isinstance(subject, Execution):
            return subject.legs[0].trade
        return subject.allocation.group if isinstance(subject, AllocationSide) else subject

    @property
    def every_account(self) -> str:
        """In full, where `account` names only the first of several."""
        accounts = self.subject.claiming_accounts if isinstance(self.subject, AllocationSide) else []
        return with_lots(accounts) if len(accounts) > 1 else self.account

    @property
    def needs_account(self) -> bool:
        return not self.account and self.status == _FOR_YOU


def address_of(subject: Subject) -> str:
    return reverse(ROUTES[type(subject)], args=[subject.member.house_id, subject.number])


def order_link(side: Side) -> str:
    """Its order ID, leading to the order. A transfer only quotes an order."""
    if not side.order_id or side.trade.type == TradeType.TRANSFER:
        return side.order_id
    address = reverse("order", args=[side.member.house_id, side.number])
    return format_html('<a class="onward" href="{}">{}</a>', address, side.order_id)


def item_of(subject: Subject) -> Item:
    if isinstance(subject, Side):
        return _side(subject)
    if isinstance(subject, AllocationSide):
        return _allocation(subject)
    return _group(subject) if isinstance(subject, Group) else _execution(subject)


def with_lots(accounts: list[AccountLots]) -> str:
    """Such as “A (10), B (5)”."""
    return ", ".join(f"{each.account} ({each.lots})" for each in accounts)


def short(member: Member) -> str:
    return f"{member.firm.short_name} {member.code}"


def _status(role: str, state: str) -> Status:
    done = state in (State.MATCHED, AllocationState.CLAIMED)
    return _STATUSES.get((role, state), (state.capitalize(), "good" if done else "quiet"))


def _named(instrument: Instrument) -> tuple[str, str]:
    return str(instrument), instrument.short_description


def _side_status(side: Side) -> Status:
    if side.group:
        return f"Group {side.group.number}", "good"
    if side.opposed and side.state in (State.UNMATCHED, State.ACCEPTED):
        return "Rejected by them", "bad"
    if side.state == State.CHALLENGED:
        return "Challenged", "bad"
    if side.state == State.MATCHED:
        if side.opposed:
            return ("Declined", "bad") if side.role == Role.EXECUTING else ("Declined by you", "attention")
        if side.averaged:
            return "To average", "good"
        if side.trade.preliminary:
            return "Preliminary", "good"
        if side.confirmed:
            return "Accepted", "good"
    text, tone = _status(side.role, side.state)
    if side.state == State.REJECTED and profile_of(side.member).disputes:
        return text.replace("Rejected", "Declined"), tone
    return text, tone


def _side(side: Side) -> Item:
    trade = side.trade
    return Item(
        side,
        trade.get_type_display().removesuffix(" trade") + (" leg" if trade.leg else ""),
        short(side.opposite) if side.opposite else "Conversion",
        side.direction,
        side.quantity,
        *_named(trade.instrument),
        price_text(trade.price, trade.price_type, trade.contract.product),
        side.account,
        _side_status(side),
        side.waiting_since,
    )


def _allocation(ours: AllocationSide) -> Item:
    allocation, group = ours.allocation, ours.allocation.group
    status = _status(ours.role, allocation.state)
    if allocation.state == AllocationState.REVERSING:
        status = ("Reversal asked", "quiet") if ours.asked_to_reverse else ("Reversal to answer", "attention")
    return Item(
        ours,
        "Average price" if group.averaged else "Give-up",
        short(ours.other.member),
        group.direction,
        allocation.quantity,
        *_named(group.instrument),
        price_text(allocation.rounded_price, group.price_type, group.contract.product),
        _first_and_more(ours.claiming_accounts),
        status,
        allocation.waiting_since,
    )


def _first_and_more(accounts: list[AccountLots]) -> str:
    first, *others = accounts
    return f"{first.account} + {len(others):,} more" if others else first.account


def _group(group: Group) -> Item:
    if group.state != GroupState.COMPLETE:
        status = group.get_state_display(), "attention" if group.state == GroupState.OPEN else "quiet"
    elif group.free:
        status = f"{group.free:,} to allocate", "attention"
    else:
        status = (f"{group.pending:,} unclaimed", "quiet") if group.pending else ("Claimed", "good")
    return Item(
        group,
        "Sub-allocation" if group.source_id else f"Average {group.average_id}" if group.averaged else "Give-up",
        "",
        group.direction,
        group.quantity,
        *_named(group.instrument),
        price_text(group.rounded_price, group.price_type, group.contract.product),
        group.account,
        status,
        group.waiting_since,
    )


def _execution(execution: Execution) -> Item:
    trade = execution.legs[0].trade
    names, price = _named(trade.instrument), price_text(trade.price, trade.price_type, trade.contract.product)
    if execution.is_spread:
        symbol = execution.spread.symbol if execution.spread else f"{trade.contract.product.symbol} spread"
        names, price = (symbol, f"{len(execution.legs)} legs"), plain(execution.price)
    return Item(
        execution,
        execution.get_type_display().removesuffix(" trade"),
        " from ".join(short(party.member) for party in execution.buyer_and_seller),
        "",
        execution.quantity,
        *names,
        price,
        "",
        _status(Role.EXECUTING, execution.state),
        execution.waiting_since,
    )
