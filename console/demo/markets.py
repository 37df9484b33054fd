"""The demo's made-up prices, its one swap and its one spread."""

from datetime import date
from decimal import Decimal

from console.reference.dates import months_after
from console.reference.models import Contract, House, Product, ProductType, SettlementPrice, Spread

# For each future, the price of its nearest month, and how many ticks each later month adds.
_SETTLEMENTS = {
    "ES": ("6858.25", 220),
    "MES": ("6858.25", 220),
    "NQ": ("25412.5", 900),
    "MNQ": ("25412.5", 900),
    "6E": ("1.1745", 80),
    "ZN": ("112.59375", -4),
    "ZC": ("4.475", 28),
    "ZS": ("10.6225", 40),
    "GC": ("4285.3", 290),
    "CL": ("61.47", -12),
    "HO": ("2.246", -110),
    "CC": ("5935", 15),
    "KC": ("347.6", -100),
    "SB": ("15.21", -16),
}


def create(house: House) -> None:
    today = house.business_date
    for product in Product.objects.filter(type=ProductType.FUTURE):
        nearest, ticks = _SETTLEMENTS[product.symbol]
        SettlementPrice.objects.bulk_create(
            SettlementPrice(contract=contract, date=today, price=Decimal(nearest) + later * ticks * product.tick)
            for later, contract in enumerate(product.contracts.all())
        )
    _swap(house)
    near, far = Contract.objects.filter(product__symbol="CL")[1:3]
    Spread.objects.create(
        product=near.product,
        symbol=f"{near.ticker}-{far.ticker}",
        sub_type="SP",
        period=near.period,
        legs=f"+1x{near.period} -1x{far.period}",
    )


def _swap(house: House) -> None:
    today, business_day_from = house.business_date, house.business_days.on_or_after
    quarter = months_after(today.replace(day=20), -(today.month % 3))
    previous = quarter if business_day_from(quarter) <= today else months_after(quarter, -3)
    ends = date(today.year + 5, 12, 20)
    contract = Contract.objects.create(
        product=Product.objects.get(type=ProductType.SWAP),
        period=f"{ends:%Y%m}",
        expires=business_day_from(ends),
        symbol=f"CDXHY.SR.XR.USD.{ends:%y}Z.500",
        coupon=Decimal(5),
        index_factor=Decimal("0.99"),
        previous_coupon=business_day_from(previous),
        next_coupon=business_day_from(months_after(previous, 3)),
    )
    SettlementPrice.objects.create(contract=contract, date=today, price=Decimal("106.5"))
