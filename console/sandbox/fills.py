"""Fills on demand, as given or seeded. The sandbox's platform reports them, against its market maker."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from random import Random

from console.clearing.books import Actor
from console.clearing.choices import Channel, Direction, TradeType, Venue
from console.clearing.commands import Booking, ReportExecution, SideReport, Terms
from console.clearing.models import ID_LENGTH, Side
from console.engine.pipeline import perform_together
from console.reference import finder
from console.reference.instruments import Instrument
from console.reference.models import Contract, Member, ProductType, SettlementPrice
from console.reference.models.firms import ACCOUNT_LENGTH
from console.reference.quotes import read_price
from console.sandbox.cast import Cast
from console.sandbox.inputs import Inputs
from console.tabular.parsing import Unreadable

KEYS = ("member", "contract", "side", "order", "account", "fills", "count")
MAX_FILLS = 10_000
_MARKET_ACCOUNT = "MARKET"
# A seeded order has up to this many fills, each up to this many ticks from the one before.
_FILLS_AN_ORDER, _TICKS_A_STEP = 5, 2
# Where a product has no settlement price, seeded prices lie near this many ticks.
_USUAL_TICKS = 4_000


@dataclass(frozen=True)
class _Order:
    instrument: Instrument
    direction: Direction
    booking: Booking


def report(inputs: Inputs, casts: dict[str, Cast], random: Random) -> list[Side]:
    """All or none. Returns the member's sides."""
    member = inputs.member("member")
    if ("fills" in inputs) == ("count" in inputs):
        raise inputs.fault("fills", "give either this list, or “count” for seeded ones.")
    cast, state = casts[member.house_id], random.getstate()
    # The IDs follow from the books, so that they start again at a reset.
    reported = cast.platform.executions.count()
    try:
        fills = _given(inputs, member) if "fills" in inputs else _seeded(inputs, member, random, reported)
        steps = [_execution(f"SB{reported + n}", member, cast, *fill) for n, fill in enumerate(fills, 1)]
        perform_together(steps, Actor(cast.platform, Channel.API, "sandbox"))
    except Exception:
        random.setstate(state)
        raise
    own = Side.objects.in_full().filter(member=member, trade__reported_by=cast.platform, parent=None)
    return list(own.order_by("-number")[: len(steps)])[::-1]


def _given(inputs: Inputs, member: Member) -> Iterator[tuple[_Order, int, Decimal]]:
    booking = Booking(_account(inputs, member), order_id=inputs.text("order", "", length=ID_LENGTH) or None)
    order = _Order(_instrument(inputs, member), Direction(inputs.choice("side", Direction.values)), booking)
    if not (fills := inputs.tables("fills", ("lots", "price"), most=MAX_FILLS)):
        raise inputs.fault("fills", "this list is empty.")
    for fill in fills:
        try:
            yield order, fill.whole("lots", least=1), read_price(fill.figure("price"), order.instrument.product)
        except Unreadable as error:
            raise fill.fault("price", str(error)) from None


def _seeded(inputs: Inputs, member: Member, random: Random, reported: int) -> Iterator[tuple[_Order, int, Decimal]]:
    """What the call states holds for every order, and the rest is drawn."""
    left = inputs.whole("count", least=1, most=MAX_FILLS)
    instruments = [_instrument(inputs, member)] if "contract" in inputs else _front_months(inputs, member)
    prices = {instrument: usual_price(instrument) for instrument in instruments}
    account = _account(inputs, member)
    while left:
        instrument = random.choice(instruments)
        direction = Direction(inputs.choice("side", Direction.values, random.choice(Direction.values)))
        name = inputs.text("order", f"O{reported + 1}", length=ID_LENGTH)
        order, tick = _Order(instrument, direction, Booking(account, order_id=name or None)), instrument.product.tick
        for _ in range(min(left, random.randint(1, _FILLS_AN_ORDER))):
            prices[instrument] = max(tick, prices[instrument] + tick * random.randint(-_TICKS_A_STEP, _TICKS_A_STEP))
            yield order, random.randint(1, 50), prices[instrument]
            left, reported = left - 1, reported + 1


def _execution(name: str, member: Member, cast: Cast, order: _Order, lots: int, price: Decimal) -> ReportExecution:
    terms = Terms(order.instrument.name, TradeType.REGULAR, quantity=lots, price=price)
    ours = SideReport(order.direction, member.code, order.booking)
    return execution(name, terms, ours, cast.market.code, Booking(_MARKET_ACCOUNT))


def execution(name: str | None, terms: Terms, ours: SideReport, opposite: str, theirs: Booking) -> ReportExecution:
    sides = (ours, SideReport(ours.direction and ours.direction.opposite, opposite, theirs))
    venue = Venue.ELECTRONIC if terms.trade_type == TradeType.REGULAR else Venue.EX_PIT
    return ReportExecution(name, terms, sides=sides, venue=venue)


def _instrument(inputs: Inputs, member: Member) -> Instrument:
    try:
        return finder.find(inputs.text("contract"), member.house)
    except Unreadable as error:
        raise inputs.fault("contract", str(error)) from None


def _account(inputs: Inputs, member: Member) -> str:
    """Left out, it is the member's first customer account."""
    known = member.accounts.order_by("origin", "code").first()
    return inputs.text("account", known.code if known else "FILLS", length=ACCOUNT_LENGTH)


def live_futures(member: Member) -> list[Contract]:
    """Those that it can trade, the nearest first."""
    futures = Contract.objects.filter(product__exchange__house=member.house, product__type=ProductType.FUTURE)
    live = futures.filter(
        expires__gt=member.house.business_date, product__exchange__firm_exchange__in=member.firm_exchanges
    )
    return list(live.select_related("product__exchange").order_by("expires", "pk"))


def _front_months(inputs: Inputs, member: Member) -> list[Instrument]:
    nearest: dict[int, Contract] = {}
    for contract in live_futures(member):
        nearest.setdefault(contract.product_id, contract)
    if not nearest:
        raise inputs.fault("member", f"{member} can trade no live future.")
    return [Instrument(contract) for contract in nearest.values()]


def usual_price(instrument: Instrument) -> Decimal:
    tick, settled = (
        instrument.product.tick,
        SettlementPrice.objects.filter(contract=instrument.contract).order_by("date").last(),
    )
    price: Decimal = tick * (settled.price // tick if settled else _USUAL_TICKS)
    return price
