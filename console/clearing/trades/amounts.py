"""The money that moves with a trade. An amount is positive when the side receives it."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import trunc

from console.clearing.choices import AmountType, Direction, PriceType
from console.clearing.models import Amounts
from console.clearing.profiles import Profile
from console.exact import rounded, times, to_the_cent
from console.reference.models import Contract, Product
from console.refusals import Field, Refused, needed

# A fixed cabinet has no price; this stands in its place.
CABINET_PRICE = Decimal(9999999)


def value_of(product: Product, quantity: int, price: Decimal, kind: PriceType = PriceType.PER_UNIT) -> Decimal:
    """One contract's value is rounded to the cent before it is multiplied."""
    if kind == PriceType.FIXED_CABINET:
        each = needed(product.cabinet_value, Field.PRICE_TYPE, f"{product.name} has no fixed cabinet.")
    else:
        each = price if kind == PriceType.VARIABLE_CABINET else times(price, product.multiplier)
    return times(to_the_cent(each), quantity)


def swap_amounts(
    contract: Contract, direction: Direction, notional: int, price: Decimal, day: date, upfront: Decimal | None
) -> Amounts:
    """The four amounts of a credit default swap. The residual is what an agreed upfront payment adds."""
    incomplete = f"{contract.ticker} lacks its coupon terms. Ask the operator to enter them."
    previous_coupon = needed(contract.previous_coupon, Field.CONTRACT, incomplete)
    days = (day - previous_coupon).days + 1
    if days < 0:
        raise Refused(Field.TRADE_DATE, f"This swap's coupon period starts on {previous_coupon}; date it later.")
    if day >= needed(contract.next_coupon, Field.CONTRACT, incomplete):
        raise Refused(Field.CONTRACT, f"{contract.ticker}'s coupon dates are past. Ask the operator to roll them.")
    exposure = -direction.sign * notional * Fraction(needed(contract.index_factor, Field.CONTRACT, incomplete))
    coupon = Fraction(needed(contract.coupon, Field.CONTRACT, incomplete)) / 100
    variation = rounded(exposure * (100 - Fraction(price)) / 100)
    accrued = rounded(-exposure * coupon * days / 360)
    amounts = {AmountType.UPFRONT: variation + accrued, AmountType.ACCRUED: accrued, AmountType.VARIATION: variation}
    if upfront is None:
        return amounts
    return {AmountType.RESIDUAL: upfront - variation - accrued, **amounts, AmountType.UPFRONT: upfront}


def mirrored(amounts: Amounts) -> Amounts:
    return {kind: -amount for kind, amount in amounts.items()}


def share_of(residual: Decimal, lots: int, out_of: int) -> Decimal:
    """Cut down to the cent, so that the shares never add up to more than there is."""
    return rounded(Fraction(trunc(Fraction(residual) * 100 * lots / out_of), 100))


def residual_for(lots: int, residual: Decimal, out_of: int, profile: Profile) -> Decimal:
    """What some of the lots carry. Where messages give a residual by the lot, each lot carries whole cents."""
    if profile.residual_by_lot:
        return amount_in_all(share_of(residual, 1, out_of), lots, profile)
    return share_of(residual, lots, out_of)


def amount_in_all(stated: Decimal, lots: int, profile: Profile) -> Decimal:
    """The books keep a residual for the whole trade, where some houses' firms state it by the lot."""
    return times(stated, lots) if profile.residual_by_lot else stated
