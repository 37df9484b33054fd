"""Exchanges, products, contracts and settlement prices."""

import calendar
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest

from console.admin.site import site
from console.exact import PriceField, plain
from console.reference.listing import list_next_months
from console.reference.models import Contract, Exchange, Product, ProductType, SettlementPrice, Spread
from console.security import audit
from console.tabular.parsing import MONTH_LETTERS

MAX_MONTHS_AT_ONCE = 60


@admin.register(Exchange, site=site)
class ExchangeAdmin(admin.ModelAdmin):
    list_display = ["code", "name", "house", "firm_exchange"]

    def get_readonly_fields(self, request: HttpRequest, obj: Exchange | None = None) -> list[str]:
        return ["house"] if obj else []


class ProductForm(forms.ModelForm):
    months = forms.MultipleChoiceField(
        choices=[(letter, f"{calendar.month_abbr[n]} ({letter})") for n, letter in enumerate(MONTH_LETTERS, 1)],
        widget=forms.CheckboxSelectMultiple(attrs={"class": "months"}),
        required=False,
    )
    list_next = forms.IntegerField(
        label="List the next",
        min_value=0,
        max_value=MAX_MONTHS_AT_ONCE,
        required=False,
        help_text="How many more contract months to list on saving.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["months"] = list(self.instance.months if self.instance.pk else "HMUZ")
        self.initial["list_next"] = None if self.instance.pk else 4

    def clean_months(self) -> str:
        return "".join(letter for letter in MONTH_LETTERS if letter in self.cleaned_data["months"])

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("list_next"):
            if self.cleaned_data.get("type", self.instance.type) == ProductType.SWAP:
                self.add_error("list_next", "Leave this empty for a swap, and add its contracts with their coupons.")
            elif not self.cleaned_data.get("months"):
                self.add_error("months", "Tick the months to list.")


class ContractInline(admin.TabularInline):
    model = Contract
    fields = ["period", "expires", "underlying_period"]
    extra = 0
    show_change_link = True

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["period"]


@admin.register(Product, site=site)
class ProductAdmin(admin.ModelAdmin):
    form = ProductForm
    list_display = ["symbol", "name", "type", "exchange", "code", "multiplier_", "tick_"]
    list_filter = ["exchange", "type"]
    search_fields = ["symbol", "code", "name"]
    actions = ["list_one_more"]
    fieldsets = [
        (None, {"fields": ["exchange", "type", "name", "code", "symbol", "multiplier", "tick", "quoted_in"]}),
        ("Contract months", {"fields": ["months", "expiry", "list_next"]}),
        ("For an option", {"fields": ["underlying", "strike_scale", "strike_step", "cabinet_value"]}),
        ("More", {"fields": ["currency", "cfi", "fungible_with", "cross_exchange"], "classes": ["collapse"]}),
    ]

    def get_inlines(self, request: HttpRequest, obj: Product | None) -> list[Any]:
        return [ContractInline] if obj else []

    def get_readonly_fields(self, request: HttpRequest, obj: Product | None = None) -> list[str]:
        return ["exchange", "type", "code"] if obj and obj.has_trades() else []

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        self._list(request, form.instance, form.cleaned_data["list_next"] or 0)

    @admin.action(description="List one more contract month")
    def list_one_more(self, request: HttpRequest, products: QuerySet[Product]) -> None:
        for product in products:
            self._list(request, product, 1)

    def _list(self, request: HttpRequest, product: Product, how_many: int) -> None:
        if listed := list_next_months(product, how_many):
            done = f"Listed {', '.join(contract.ticker for contract in listed)}."
            self.log_change(request, product, done)
            self.message_user(request, done)
        elif how_many:
            self.message_user(request, f"{product} has no months ticked, or is a swap.", messages.WARNING)

    @admin.display(description="Multiplier")
    def multiplier_(self, product: Product) -> str:
        return plain(product.multiplier)

    @admin.display(description="Tick")
    def tick_(self, product: Product) -> str:
        return plain(product.tick)


class ContractForm(forms.ModelForm):
    settlement_price = PriceField(blank=True).formfield(help_text="For the current business date, as a decimal.")
    shown_date = forms.DateField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            today = self.initial["shown_date"] = self.instance.product.exchange.house.business_date
            prices = self.instance.settlement_prices.filter(date=today)
            self.initial["settlement_price"] = prices.values_list("price", flat=True).first()

    def clean(self) -> None:
        super().clean()
        shown, today = self.cleaned_data.get("shown_date"), self.initial.get("shown_date")
        if "settlement_price" in self.changed_data and shown not in (None, today):
            self.add_error(
                "settlement_price",
                f"This page was opened on {shown}, and the business date is now {today}. "
                f"Enter the price of {shown} under Settlement prices, or open this page again.",
            )


@admin.register(Contract, site=site)
class ContractAdmin(admin.ModelAdmin):
    form = ContractForm
    list_display = ["ticker", "product", "period", "expires", "last_settlement"]
    list_filter = ["product__exchange", "product"]
    list_select_related = ["product__exchange__house"]
    search_fields = ["product__symbol", "product__name", "period", "symbol"]
    actions = ["expire_by_rule"]
    fieldsets = [
        (
            None,
            {
                "fields": [
                    *("product", "period", "expires", "underlying_period", "symbol"),
                    ("settlement_price", "shown_date"),
                ]
            },
        ),
        (
            "For a swap",
            {
                "fields": [
                    *("coupon", "index_factor", "previous_coupon", "next_coupon"),
                    *("pair_clip", "entity_clip", "obligation"),
                ]
            },
        ),
    ]

    def get_readonly_fields(self, request: HttpRequest, obj: Contract | None = None) -> list[str]:
        return ["product", "period"] if obj else []

    def save_model(self, request: HttpRequest, obj: Contract, form: Any, change: bool) -> None:
        obj.save()
        if "settlement_price" in form.changed_data and (price := form.cleaned_data["settlement_price"]) is not None:
            today = obj.product.exchange.house.business_date
            obj.settlement_prices.update_or_create(date=today, defaults={"price": price})

    @admin.action(description="Set the expiry by the product's rule")
    def expire_by_rule(self, request: HttpRequest, contracts: QuerySet[Contract]) -> None:
        for contract in contracts:
            product, before = contract.product, contract.expires
            if not product.has_expiry_rule:
                text = f"{contract.ticker} was left alone: its product has no months ticked, or is a swap."
                self.message_user(request, text, messages.WARNING)
                continue
            contract.expires = product.expiry_of(date(contract.year, contract.month, 1))
            if contract.expires == before:
                self.message_user(request, f"{contract.ticker} expires on {before} already.", messages.INFO)
                continue
            contract.save(update_fields=["expires"])
            self.log_change(request, contract, audit.changed("Expires", str(before), str(contract.expires)))
            self.message_user(request, f"{contract.ticker} now expires on {contract.expires}, not {before}.")

    @admin.display(description="Last settlement")
    def last_settlement(self, contract: Contract) -> str | None:
        price = contract.settlement_price(contract.product.exchange.house.business_date)
        return None if price is None else plain(price)


@admin.register(Spread, site=site)
class SpreadAdmin(admin.ModelAdmin):
    list_display = ["symbol", "product", "sub_type", "legs"]
    search_fields = ["symbol"]


@admin.register(SettlementPrice, site=site)
class SettlementPriceAdmin(admin.ModelAdmin):
    list_display = ["contract", "date", "price"]
    list_editable = ["price"]
    list_filter = ["date", "contract__product"]
    list_select_related = ["contract__product"]
    autocomplete_fields = ["contract"]
    ordering = ["-date", "contract"]
