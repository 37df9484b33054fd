"""Finds members, accounts and instruments by the names that requests use.

A catalogue remembers what it has found, so it lives no longer than one transaction.
"""

from dataclasses import replace
from functools import cache

from console.exact import is_price, plain
from console.reference.instruments import ContractName, Instrument
from console.reference.models import Contract, House, Member, Product, ProductType
from console.refusals import Field, Refused, needed
from console.sql import Prepared

_MEMBER = Prepared(lambda house, code: Member.objects.filter(house=house, code=code).order_by())
_CONTRACTS = Prepared(
    lambda house, code, period: (
        Contract.objects.filter(product__exchange__house=house, product__code=code, period=period)
        .select_related("product__exchange", "product__underlying__exchange")
        .order_by()
    )
)


class Catalogue:
    def __init__(self, house: House) -> None:
        self.house = house
        self.member = cache(self._member)
        self.account = cache(Member.find_account)
        self.contract = cache(self._contract)
        self.principals = cache(self._principals)

    def _member(self, code: str) -> Member | None:
        if member := _MEMBER.first(self.house.pk, Member.full_code(code)):
            member.house = self.house
        return member

    def _principals(self, agent: Member) -> set[Member]:
        return set(agent.acts_for.all())

    def instrument(self, name: ContractName, changing: Instrument | None = None) -> Instrument:
        """The instrument so named. What the name leaves out is taken from the one that it is `changing`."""
        coupon = name.coupon
        if changing:
            name = _completed(name, changing.name)
        product = needed(name.product, Field.CONTRACT, "The contract needs its product code.")
        period = needed(name.period, Field.CONTRACT, "The contract needs its month, like 201609.")
        is_option = name.put_call is not None or name.strike is not None
        kind = name.type or (ProductType.OPTION if is_option else None)
        contract = self.contract(name.exchange and name.exchange[:40], product[:40], kind, period)
        if contract.coupon is not None and coupon not in (None, contract.coupon):
            raise Refused(Field.CONTRACT, f"{contract.ticker}'s coupon is {plain(contract.coupon)}.")
        if not contract.product.is_option:
            if is_option:
                raise Refused(Field.CONTRACT, f"{contract.ticker} is no option: leave out put, call and strike.")
            return Instrument(contract)
        put_call = needed(name.put_call, Field.CONTRACT, "An option must be a put or a call.")
        strike = needed(name.strike, Field.CONTRACT, "An option needs its strike.")
        if not is_price(strike):
            raise Refused(Field.CONTRACT, "A strike has at most nine digits on each side of the point.")
        return Instrument(contract, put_call, strike)

    def _contract(self, exchange: str | None, code: str, kind: ProductType | None, period: str) -> Contract:
        found = [
            contract
            for contract in _CONTRACTS.all(self.house.pk, code, period)
            if exchange in (None, contract.product.exchange.code) and kind in (None, contract.product.type)
        ]
        if len(found) > 1:
            # A future and its option often share a code; an option would have come with a strike.
            found = [contract for contract in found if not contract.product.is_option] or found
        if len(found) > 1:
            raise Refused(Field.CONTRACT, f"Several exchanges list {code}: name one.")
        if not found:
            missing = f"Product not found for id Ex-{exchange or ''} CC-{code} period-{period}!"
            raise Refused(Field.CONTRACT, f"{missing} {self._what_is_listed(code)}")
        return found[0]

    def _what_is_listed(self, code: str) -> str:
        hints = []
        for product in Product.objects.filter(exchange__house=self.house, code=code):
            live = product.contracts.filter(expires__gte=self.house.business_date)[:8]
            months = ", ".join(contract.period for contract in live) or "no live month"
            hints.append(f"{product.exchange} lists {code} as {product.type} for {months}.")
        return " ".join(hints) or f"No product has the clearing code {code}."


def _completed(name: ContractName, known: ContractName) -> ContractName:
    if name.product not in (None, known.product) or name.type not in (None, known.type):
        known = ContractName(product=known.product, period=known.period)
    return replace(known, **name.stated())  # type: ignore[arg-type]
