import calendar
from datetime import date
from decimal import Decimal

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models

from console.exact import MoneyField, PriceField
from console.reference.dates import Expiry
from console.reference.models.changes import as_stored, cannot_change, changed
from console.reference.models.firms import printable
from console.reference.models.houses import CodeField, Exchange
from console.storage.sql import Prepared
from console.tabular.parsing import MONTH_LETTERS

_LATEST = Prepared(lambda contract, day: SettlementPrice.objects.filter(contract=contract, date__lte=day).reverse()[:1])
_EARLIEST = Prepared(lambda contract: SettlementPrice.objects.filter(contract=contract)[:1])
_LEG = r"[+-]?[1-9][0-9]{0,2}x[0-9]{6}"
year_and_month = RegexValidator(r"\A(19|2[01])[0-9]{2}(0[1-9]|1[0-2])\Z", "Write a year and a month, like 201609.")


def positive(value: Decimal | int) -> None:
    if value <= 0:
        raise ValidationError("This must be above zero.")


class ProductType(models.TextChoices):
    FUTURE = "FUT", "Future"
    OPTION = "OOF", "Option"
    COMBO_OPTION = "OOC", "Option on a combination"
    SWAP = "CDS", "Credit default swap"


OPTION_TYPES = (ProductType.OPTION, ProductType.COMBO_OPTION)


class Quoting(models.TextChoices):
    DECIMAL = "decimal", "Decimals: 2,058.25"
    THIRTY_SECONDS = "32nds", "32nds: 129'19.5"
    EIGHTHS = "8ths", "Cents and eighths: 377'4"


class Product(models.Model):
    exchange = models.ForeignKey(Exchange, models.PROTECT, related_name="products")
    code = CodeField("clearing code", max_length=12, help_text="As in FIXML: EC for the euro.")
    type = models.CharField(max_length=3, choices=ProductType, default=ProductType.FUTURE)
    name = models.CharField(max_length=80, validators=[printable])
    symbol = CodeField("ticker", max_length=16, help_text="As traders write it: 6E for the euro.")
    multiplier = PriceField(validators=[positive], help_text="A contract's value at a price of 1.")
    tick = PriceField(validators=[positive])
    currency = CodeField(max_length=3, default="USD")
    cfi = CodeField("CFI code", max_length=6, blank=True, help_text="Left empty, it follows from the type.")
    quoted_in = models.CharField(max_length=8, choices=Quoting, default=Quoting.DECIMAL)
    underlying = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    strike_scale = models.PositiveIntegerField(
        null=True, blank=True, validators=[positive], help_text="1000 writes a strike of 1.125 as C1125."
    )
    strike_step = PriceField(
        null=True,
        blank=True,
        validators=[positive],
        help_text="The distance between strikes. With 0.125, the ticker's C9937 is read as 99.375.",
    )
    cabinet_value = MoneyField(
        null=True, blank=True, validators=[positive], help_text="The premium of one fixed cabinet."
    )
    fungible_with = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    cross_exchange = CodeField(
        max_length=12, blank=True, help_text="Another clearing organisation that it may be given up to."
    )
    months = CodeField(
        max_length=12,
        blank=True,
        validators=[RegexValidator(rf"\A[{MONTH_LETTERS}]+\Z", f"Use the month letters {MONTH_LETTERS}.")],
    )
    expiry = models.CharField("expires on", max_length=32, choices=Expiry, default=Expiry.THIRD_FRIDAY)

    class Meta:
        ordering = ["exchange__code", "symbol", "type"]
        constraints = [models.UniqueConstraint(fields=["exchange", "code", "type"], name="product_in_exchange")]

    def __str__(self) -> str:
        return f"{self.symbol} {self.name}"

    def clean(self) -> None:
        self.cfi = self.cfi or {"FUT": "FXXXXX", "OOF": "OXXXXX", "OOC": "OXXXXX"}.get(self.type, "XXXXXX")
        if len(self.cfi) != 6:
            raise ValidationError({"cfi": "A CFI code has six letters."})
        stored = as_stored(self)
        # Amounts in the books were computed from the multiplier and the currency.
        if stored and (names := changed(self, stored, "multiplier", "currency")) and stored.has_trades():
            raise cannot_change(stored, names[0], "has trades")
        if self.exchange_id and changed(self, stored, "exchange", "type", "symbol"):
            self._require_own_ticker()
        if self.is_option and not (self.underlying and self.underlying.type == ProductType.FUTURE):
            raise ValidationError({"underlying": "An option needs its underlying future."})
        other = self.fungible_with
        if other and (other == self or {self.type, other.type} != {ProductType.FUTURE}):
            raise ValidationError({"fungible_with": "Only two different futures can be fungible."})

    def _require_own_ticker(self) -> None:
        """An option may have the same ticker as a future, since its strike tells them apart."""
        alike = Product.objects.filter(exchange__house=self.exchange.house_id, symbol=self.symbol).exclude(pk=self.pk)
        for other in alike:
            if other.is_option == self.is_option:
                raise ValidationError({"symbol": f"{other.name} at {other.exchange} has this ticker already."})

    def has_trades(self) -> bool:
        # The model is looked up by name, since `clearing` imports this module.
        return bool(apps.get_model("clearing", "Trade").objects.filter(contract__product=self).exists())

    @property
    def is_option(self) -> bool:
        return self.type in OPTION_TYPES

    @property
    def is_swap(self) -> bool:
        return self.type == ProductType.SWAP

    @property
    def has_expiry_rule(self) -> bool:
        """Whether its months and their expiries can be worked out. A swap's terms cannot."""
        return bool(self.months) and not self.is_swap

    def expiry_of(self, first: date) -> date:
        """The expiry of the month that starts on `first`, by the product's expiry rule and its house's holidays."""
        return Expiry(self.expiry).of(first, self.exchange.house.business_days)


class Contract(models.Model):
    """One listed month of a product. Any strike of a listed option month is valid."""

    product = models.ForeignKey(Product, models.CASCADE, related_name="contracts")
    period = models.CharField(max_length=6, validators=[year_and_month], help_text="Year and month, like 201609.")
    expires = models.DateField()
    underlying_period = models.CharField(max_length=6, blank=True, validators=[year_and_month])
    symbol = models.CharField(
        max_length=48, blank=True, validators=[printable], help_text="Overrides the usual one, like ESM6."
    )
    coupon = PriceField(null=True, blank=True, help_text="Per cent a year.")
    index_factor = PriceField(null=True, blank=True, validators=[positive])
    previous_coupon = models.DateField(null=True, blank=True)
    next_coupon = models.DateField(null=True, blank=True)
    pair_clip = CodeField("RED pair code", max_length=16, blank=True)
    entity_clip = CodeField("RED entity code", max_length=16, blank=True)
    obligation = CodeField("reference obligation", max_length=16, blank=True)

    class Meta:
        ordering = ["product", "period"]
        constraints = [models.UniqueConstraint(fields=["product", "period"], name="period_of_product")]

    def __str__(self) -> str:
        return f"{self.ticker} {self.product.name} {self.month_name}"

    def clean(self) -> None:
        if hasattr(self, "product") and self.product.is_swap:
            terms = ("coupon", "index_factor", "previous_coupon", "next_coupon")
            if missing := [name for name in terms if getattr(self, name) is None]:
                raise ValidationError(dict.fromkeys(missing, "A swap needs this."))

    @property
    def year(self) -> int:
        return int(self.period[:4])

    @property
    def month(self) -> int:
        return int(self.period[4:])

    @property
    def month_name(self) -> str:
        return f"{calendar.month_abbr[self.month]} {self.year}"

    @property
    def ticker(self) -> str:
        return self.symbol or f"{self.product.symbol}{MONTH_LETTERS[self.month - 1]}{self.year % 10}"

    def settlement_price(self, day: date) -> Decimal | None:
        """The latest price up to that day. If all are later, as in a house whose date was set back, the earliest."""
        known = _LATEST.first(self.pk, day) or _EARLIEST.first(self.pk)
        return known.price if known else None


class SettlementPrice(models.Model):
    contract = models.ForeignKey(Contract, models.CASCADE, related_name="settlement_prices")
    date = models.DateField()
    price = PriceField()

    class Meta:
        ordering = ["date"]
        constraints = [models.UniqueConstraint(fields=["contract", "date"], name="one_settlement_a_day")]

    def __str__(self) -> str:
        return f"{self.contract.ticker} on {self.date}"


class Spread(models.Model):
    """A spread that the exchange defines, which a platform can report without its legs."""

    product = models.ForeignKey(Product, models.CASCADE, related_name="spreads")
    symbol = models.CharField(max_length=48, validators=[printable])
    sub_type = CodeField(max_length=8, help_text="Such as SP for a calendar spread, or BF for a butterfly.")
    period = models.CharField(max_length=6, validators=[year_and_month], help_text="Its first leg's.")
    legs = models.CharField(
        max_length=500,
        help_text="Signed ratios and months, for the buyer of the spread.",
        validators=[RegexValidator(rf"\A{_LEG}( {_LEG})+\Z", "Write two or more legs like +1x201607 -1x201609.")],
    )

    class Meta:
        ordering = ["product", "period", "symbol"]
        constraints = [models.UniqueConstraint(fields=["product", "symbol"], name="spread_of_product")]

    def __str__(self) -> str:
        return self.symbol

    @property
    def ratios(self) -> list[tuple[int, str]]:
        return [(int(ratio), period) for ratio, period in (leg.split("x") for leg in self.legs.split())]
