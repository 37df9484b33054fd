"""What is traded: a contract month, and for an option its kind and strike."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import models

from console.exact import plain
from console.reference.models import Contract, Product, ProductType


class PutCall(models.TextChoices):
    PUT = "put"
    CALL = "call"


@dataclass(frozen=True)
class ContractName:
    """An instrument as a request names it. Any part may be left out."""

    exchange: str | None = None
    product: str | None = None
    type: ProductType | None = None
    period: str | None = None
    put_call: PutCall | None = None
    strike: Decimal | None = None
    coupon: Decimal | None = None
    # If given, this overrides the period: many contracts expire in the month before their own.
    expires: date | None = None
    # Set in place of `type` where the request says “option”, and not which kind of option.
    is_option: bool | None = None

    def stated(self) -> dict[str, object]:
        return {part: value for part, value in vars(self).items() if value is not None}

    def fits(self, instrument: "Instrument") -> bool:
        known = vars(instrument.name) | {"is_option": instrument.product.is_option}
        if self.expires:
            known |= {"expires": instrument.contract.expires, "period": self.period}
        return self.stated().items() <= known.items()


@dataclass(frozen=True)
class Instrument:
    contract: Contract
    put_call: PutCall | None = None
    strike: Decimal | None = None

    def __str__(self) -> str:
        if not self.put_call or self.strike is None:
            return self.contract.ticker
        whole, point, rest = plain(self.strike * (self.product.strike_scale or 1)).partition(".")
        return f"{self.contract.ticker} {self.put_call[0].upper()}{whole.zfill(4)}{point}{rest}"

    @property
    def product(self) -> Product:
        return self.contract.product

    @property
    def name(self) -> ContractName:
        product = self.product
        return ContractName(
            product.exchange.code,
            product.code,
            ProductType(product.type),
            self.contract.period,
            self.put_call,
            self.strike,
            self.contract.coupon,
        )

    @property
    def cfi(self) -> str:
        cfi = self.product.cfi
        return f"{cfi[0]}{self.put_call[0].upper()}{cfi[2:]}" if self.put_call else cfi

    @property
    def short_description(self) -> str:
        """Such as “Euro FX call”."""
        return f"{self._family} {self.put_call}" if self.put_call else self.product.name

    @property
    def description(self) -> str:
        """Such as “Euro FX Sep 2016 call, strike 1.125”."""
        if not self.put_call or self.strike is None:
            return f"{self.product.name} {self.contract.month_name}"
        return f"{self._family} {self.contract.month_name} {self.put_call}, strike {plain(self.strike)}"

    @property
    def _family(self) -> str:
        return self.product.name.removesuffix(" option")
