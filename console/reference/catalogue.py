"""Finds members, accounts and instruments by the names that requests use.

A catalogue caches what it finds, so it must not outlive its transaction.
"""

from dataclasses import replace
from datetime import date
from functools import cache

from console.exact import is_price, plain
from console.reference.instruments import ContractName, Instrument
from console.reference.models import OPTION_TYPES, Contract, House, Member, Product, ProductType
from console.refusals import Field, Refused, needed
from console.storage.sql import Prepared

_MEMBER = Prepared(lambda house, code: Member.objects.filter(house=house, code=code).order_by())
_CONTRACTS = Contract.objects.select_related("product__exchange", "product__underlying__exchange").order_by()
_OF_PERIOD = Prepared(
    lambda house, code, period: _CONTRACTS.filter(product__exchange__house=house, product__code=code, period=period)
)
_EXPIRING = Prepared(
    lambda house, code, day: _CONTRACTS.filter(product__exchange__house=house, product__code=code, expires=day)
)
# Where products share a code, a name without a type means the lowest rank that fits. A future's rank is 0.
_TYPE_RANKS = {ProductType.OPTION: 1, ProductType.COMBO_OPTION: 2}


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
        """The instrument with this name. In an update, the parts left out come from `changing`, the old instrument."""
        coupon = name.coupon
        if changing:
            name = _completed(name, changing.name)
        product = needed(name.product, Field.CONTRACT, "The contract needs its product code.")
        when = name.expires or needed(name.period, Field.CONTRACT, "The contract needs its month, like 201609.")
        is_option = name.is_option or name.put_call is not None or name.strike is not None
        kinds: tuple[ProductType, ...] = OPTION_TYPES if is_option else tuple(ProductType)
        if name.type:
            kinds = (name.type,)
        # Cut short, since a refusal quotes them.
        exchange = name.exchange[:40] if name.exchange else name.exchange
        contract = self.contract(exchange, product[:40], kinds, when)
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

    def _contract(self, exchange: str | None, code: str, kinds: tuple[ProductType, ...], when: str | date) -> Contract:
        """`when` is the contract's period, or the day on which it expires."""
        found = [
            contract
            for contract in (_EXPIRING if isinstance(when, date) else _OF_PERIOD).all(self.house.pk, code, when)
            if exchange in (None, contract.product.exchange.code) and contract.product.type in kinds
        ]
        if not found and isinstance(when, date):
            missing = f"The day in MMY must be 00, 01 or a contract's expiry, and no such {code} expires on {when}."
            raise Refused(Field.CONTRACT, f"{missing} {self._what_is_listed(code, expiries=True)}")
        if not found:
            missing = f"Product not found for id Ex-{exchange or ''} CC-{code} period-{when}!"
            raise Refused(Field.CONTRACT, f"{missing} {self._what_is_listed(code)}")
        best_rank = min(map(_rank, found))
        found = [contract for contract in found if _rank(contract) == best_rank]
        if len({contract.product_id for contract in found}) > 1:
            raise Refused(Field.CONTRACT, f"Several exchanges list {code}: name one.")
        if len(found) > 1:
            raise Refused(Field.CONTRACT, f"Several months of {code} expire on {when}: give MMY as year and month.")
        return found[0]

    def _what_is_listed(self, code: str, *, expiries: bool = False) -> str:
        hints = []
        for product in Product.objects.filter(exchange__house=self.house, code=code):
            live = product.contracts.filter(expires__gte=self.house.business_date)[:8]
            months = ", ".join(f"{each.period} (expires {each.expires})" if expiries else each.period for each in live)
            hints.append(f"{product.exchange} lists {code} as {product.type} for {months or 'no live month'}.")
        return " ".join(hints) or f"No product has the clearing code {code}."


def _rank(contract: Contract) -> int:
    return _TYPE_RANKS.get(ProductType(contract.product.type), 0)


def _completed(name: ContractName, known: ContractName) -> ContractName:
    other_type = name.type not in (None, known.type) or (name.is_option and known.type not in OPTION_TYPES)
    if name.product not in (None, known.product) or other_type:
        known = ContractName(product=known.product, period=known.period)
    return replace(known, **name.stated())  # type: ignore[arg-type]
