"""A day's positions: those kept at the last close before it, and the postings since."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import BigIntegerField, ExpressionWrapper, F, Q, QuerySet, Sum

from console.clearing.models import ClosedDay, ClosingPosition, Posting
from console.exact import MONEY_PLACES
from console.reference.instruments import Instrument, PutCall
from console.reference.models import Contract, Exchange, House, Member

# The columns that tell one position from another.
POSITION_KEY = "member", "account", "origin", "contract", "put_call", "strike"
# Cents are added up in two parts, because one sum of many large residuals would overflow 64 bits.
_MILLION = 10**6
_CENTS = ExpressionWrapper(F("residual"), BigIntegerField())
_RESIDUALS = {"millions": Sum(_CENTS / _MILLION), "cents": Sum(_CENTS % _MILLION)}


@dataclass
class Position:
    """One account's day in one instrument. Positive is long, so what was sold is below zero."""

    # None for one of the house's own accounts.
    member: Member | None
    account: str
    origin: str
    instrument: Instrument
    day: date
    opening: int = 0
    moved: Counter[str] = field(default_factory=Counter)
    residual: Decimal = Decimal(0)

    @property
    def net(self) -> int:
        return self.opening + self.moved.total()

    @property
    def has_moved(self) -> bool:
        return any(self.moved.values()) or bool(self.residual)

    @property
    def key(self) -> dict[str, Any]:
        """The values of `POSITION_KEY`, as its postings and closing positions have them."""
        return {"member": self.member, "account": self.account, "origin": self.origin, **_columns(self.instrument)}


@dataclass(frozen=True)
class PositionAccount:
    """What the house reports on: all a member's accounts of one origin, in one instrument."""

    member: Member
    origin: str
    instrument: Instrument
    positions: list[Position]

    # Unlike the other things that messages are about, it has no ID and never changes.
    number = None
    version = 0

    @property
    def exchange(self) -> Exchange:
        """Where the member clears it: the product's exchange, unless it came by a cross-exchange give-up."""
        product = self.instrument.product
        if product.exchange.firm_exchange in self.member.firm_exchanges:
            return product.exchange
        return self.member.exchanges.filter(clearing_org=product.cross_exchange).first() or product.exchange


def of_member(member: Member, day: date) -> list[Position]:
    return _positions(member.house, day, [member], Q(member=member))


def of_house(house: House) -> list[Position]:
    """Today's of every member, and of the house's own accounts."""
    return _positions(house, house.business_date, list(house.members.all()), at_house(house))


def at_house(house: House) -> Q:
    """Picks the postings or closing positions of its members, and of its own accounts."""
    return Q(member__in=list(house.members.all())) | Q(member=None, contract__product__exchange__house=house)


def position(member: Member, instrument: Instrument, account: str | None = None) -> int:
    """The member's net position now, in one account or in all."""
    found = _positions(member.house, member.house.business_date, [member], Q(member=member, **_columns(instrument)))
    return sum(each.net for each in found if account in (None, each.account))


def by_position_account(positions: Iterable[Position]) -> Iterator[PositionAccount]:
    accounts: defaultdict[tuple[Member, str, Instrument], list[Position]] = defaultdict(list)
    for each in positions:
        if each.member:
            accounts[each.member, each.origin, each.instrument].append(each)
    return (PositionAccount(*key, positions) for key, positions in accounts.items())


def closing_rows(house: House, positions: Iterable[Position]) -> list[ClosedDay | ClosingPosition]:
    """Unsaved. They let the next day open without adding up the postings before it."""
    day = ClosedDay(house=house, date=house.business_date)
    return [day, *(ClosingPosition(day=day, quantity=each.net, **each.key) for each in positions if each.net)]


def forget_from(house: House, day: date) -> None:
    """A day that is opened again gets more postings, so its closing positions would be wrong."""
    house.closed_days.filter(date__gte=day).delete()


def _positions(house: House, day: date, members: list[Member], whose: Q) -> list[Position]:
    postings = Posting.objects.filter(whose)
    openings = _sums(postings.filter(business_date__lt=day))
    if closed := house.closed_days.filter(date__lt=day).order_by("date").last():
        # There are postings in between only where the date was moved on by hand.
        openings = openings.filter(business_date__gt=closed.date).union(
            closed.positions.filter(whose).values_list(*POSITION_KEY, "quantity"), all=True
        )
    moves = _sums(postings.filter(business_date=day), "movement").annotate(**_RESIDUALS)

    contract_at = POSITION_KEY.index("contract")
    listed = Contract.objects.select_related("product__exchange", "product__underlying__exchange")
    contracts = listed.in_bulk({row[contract_at] for row in (*openings, *moves)})
    members_by_key = {member.pk: member for member in members}
    found: dict[tuple[Any, ...], Position] = {}

    def position_at(*key: Any) -> Position:
        if key not in found:
            member, account, origin, contract, put_call, strike = key
            instrument = Instrument(contracts[contract], PutCall(put_call) if put_call else None, strike)
            found[key] = Position(members_by_key.get(member), account, origin, instrument, day)
        return found[key]

    for *key, lots in openings:
        position_at(*key).opening += lots
    for *key, movement, lots, millions, cents in moves:
        position = position_at(*key)
        position.moved[movement] += lots
        position.residual += Decimal(millions * _MILLION + cents).scaleb(-MONEY_PLACES)
    return sorted((each for each in found.values() if each.opening or each.has_moved), key=_order)


def _sums(postings: QuerySet[Posting], *also_by: str) -> QuerySet[Any]:
    return postings.values_list(*POSITION_KEY, *also_by).annotate(lots=Sum("quantity"))


def _columns(instrument: Instrument) -> dict[str, Any]:
    return {"contract": instrument.contract, "put_call": instrument.put_call or "", "strike": instrument.strike}


def _order(position: Position) -> tuple[Any, ...]:
    instrument = position.instrument
    series = instrument.product.symbol, instrument.contract.period, instrument.put_call or "", instrument.strike or 0
    return position.member.code if position.member else "", position.account, *series, position.origin
