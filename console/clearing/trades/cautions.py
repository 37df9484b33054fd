"""What is allowed but looks miskeyed. A screen asks about these once; the API does not."""

from decimal import Decimal
from fractions import Fraction

from console.clearing.choices import PriceType, State
from console.clearing.trades.legs import Package
from console.clearing.trades.terms import Deal
from console.exact import PRICE_PLACES, plain, rounded
from console.reference.models import Member
from console.reference.quotes import quote

FAR_FROM_SETTLEMENT = Decimal("0.1")
FAR_STRIKE = 3
WARN_ABOVE_LOTS = 5_000
WARN_ABOVE_NOTIONAL = 100_000_000
RECENT_TRADES = 200
RECENT_BUSINESS_DAYS = 20


def cautions(deal: Deal, member: Member) -> list[str]:
    found = _about_price(deal, member), _about_option(deal, member), _about_size(deal, member)
    return [text for text in found if text]


def about_legs(package: Package) -> list[str]:
    if package.spread or len(package.legs) < 2 or len({leg.instrument.product for leg in package.legs}) > 1:
        return []
    value = sum(Fraction(leg.price) * leg.signed_quantity for leg in package.legs)
    net = rounded(value / Fraction(package.quantity), PRICE_PLACES)
    if net == package.price:
        return []
    return [f"The legs net to {plain(net)}, but the spread's price is {plain(package.price)}."]


def _about_price(deal: Deal, member: Member) -> str | None:
    product = deal.instrument.product
    settlement = deal.instrument.contract.settlement_price(member.house.business_date)
    # An option month's one price says nothing about a particular strike.
    if settlement is None or product.is_option or deal.price_type != PriceType.PER_UNIT:
        return None
    if abs(deal.price - settlement) <= abs(settlement) * FAR_FROM_SETTLEMENT:
        return None
    return (
        f"The price, {quote(deal.price, product)}, is more than {FAR_FROM_SETTLEMENT:.0%} "
        f"from the last settlement, {quote(settlement, product)}."
    )


def _about_option(deal: Deal, member: Member) -> str | None:
    contract, strike, future = deal.instrument.contract, deal.instrument.strike, deal.instrument.product.underlying
    underlying = future and future.contracts.filter(period=contract.underlying_period or contract.period).first()
    settlement = underlying.settlement_price(member.house.business_date) if underlying else None
    if not (future and settlement and settlement > 0 and strike is not None):
        return None
    if not settlement / FAR_STRIKE <= strike <= settlement * FAR_STRIKE:
        return f"The strike, {plain(strike)}, is far from the future's last settlement, {plain(settlement)}."
    if deal.price_type == PriceType.PER_UNIT and deal.price > max(settlement, strike):
        return f"The option's price, {plain(deal.price)}, is more than the future's own, {plain(settlement)}."
    return None


def _about_size(deal: Deal, member: Member) -> str | None:
    product = deal.instrument.product
    if deal.quantity <= (WARN_ABOVE_NOTIONAL if product.is_swap else WARN_ABOVE_LOTS):
        return None
    recent = member.sides.filter(business_date__gte=member.house.business_days_ago(RECENT_BUSINESS_DAYS))
    cleared = recent.filter(state=State.MATCHED, trade__contract__product=product).order_by("-business_date", "-pk")
    if deal.quantity <= 2 * max(cleared.values_list("quantity", flat=True)[:RECENT_TRADES], default=0):
        return None
    return f"{deal.quantity:,} is far more than you usually trade in {product.name}."
