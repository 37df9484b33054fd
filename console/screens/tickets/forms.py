"""Reads a ticket as a command. A half-filled one gives a half-filled command, for the live preview."""

from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet

from console import spelling
from console.clearing.books import Books
from console.clearing.commands import Booking, Command, EnterFungible, Submit, Terms, Update
from console.clearing.deals import Deal, make_deal
from console.clearing.fungible import offset_and_onset
from console.clearing.models import Side
from console.clearing.offsets import unreversed
from console.clearing.words import AmountType, Direction, PriceType, Reason, TradeType
from console.exact import plain
from console.reference import finder
from console.reference.instruments import ContractName, Instrument
from console.reference.models import Member
from console.reference.quotes import quote, read_price
from console.screens.forms import CommandForm, Spelled, Text, choice, cti_field, origin_field, reason_field

FROM_ACCOUNT = "As the account"


class Ticket(CommandForm):
    template: str
    title: str
    button: str
    done = "Entered"
    # Shown until there is something to preview.
    advice: str
    # The inputs that have room for a hint.
    hinted = (
        "contract",
        "quantity",
        "price",
        "price_type",
        "trade_date",
        "account",
        "opposite_firm",
        "residual",
        "upfront",
    )
    # What “enter another” keeps.
    kept: tuple[str, ...] = ()
    # The trade that the ticket was opened from.
    source: Side | None = None

    member = forms.ChoiceField(label="Our member", required=False)
    contract = Text("Contract", required=True, placeholder="ESH7, gold feb or 6EH7 C1175", role="combobox")
    direction = choice("Our side", Direction.choices, Direction, required=True, widget=forms.RadioSelect)
    quantity = Spelled("Quantity", spelling.whole_number, required=True, inputmode="numeric")
    price = Text("Price", inputmode="text")
    trade_date = forms.DateField(
        label="Trade date", required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )
    account = Text("Our account", required=True, list="accounts")
    origin = origin_field(blank=FROM_ACCOUNT)
    cti = cti_field(blank=FROM_ACCOUNT)
    order_id = Text("Order ID")
    # The cautions that the clerk has been shown, and has let stand.
    confirmed = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, members: list[Member], data: Any = None, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, initial=initial)
        by_key = {str(member.pk): member for member in members}
        self.acting = by_key.get(str((data or self.initial).get("member")), members[0])
        self.house = self.acting.house
        self.fields["member"].choices = {key: str(member) for key, member in by_key.items()}  # type: ignore[attr-defined]
        if len(members) == 1:
            self.fields["member"].widget = forms.HiddenInput()
        self.fields["contract"].widget.attrs |= {"aria-expanded": "false", "aria-controls": "suggestions"}
        self.initial = {"member": self.acting.pk, "trade_date": self.house.business_date, **self.initial}

    def command(self) -> Command:
        raise NotImplementedError

    def deals(self) -> list[Deal]:
        """What the ticket would book for this firm, by the rules' own reckoning."""
        raise NotImplementedError

    @cached_property
    def books(self) -> Books:
        return Books(self.house, self.house.now())

    @property
    def instrument(self) -> Instrument | None:
        if self.is_bound:
            return self.cleaned_data.get("contract")
        return self.source.trade.instrument if self.source else None

    def clean_contract(self) -> Instrument:
        text = self.cleaned_data["contract"]
        if self.source and text == str(self.source.trade.instrument):
            return self.source.trade.instrument
        try:
            return finder.find(text, self.house)
        except spelling.Unreadable as error:
            raise forms.ValidationError(str(error)) from None

    def clean_price(self) -> Decimal | None:
        text = self.cleaned_data["price"]
        if self.data.get("price_type") == PriceType.FIXED_CABINET and self.instrument and self.instrument.put_call:
            return None
        if text is None:
            raise forms.ValidationError("This is needed.")
        try:
            return read_price(text, self.instrument.product) if self.instrument else None
        except spelling.Unreadable as error:
            raise forms.ValidationError(str(error)) from None

    def terms(self) -> Terms:
        typed = self.cleaned_data
        return Terms(
            contract=self.instrument.name if self.instrument else ContractName(),
            trade_type=TradeType.TRANSFER,
            direction=typed.get("direction"),
            quantity=typed.get("quantity"),
            price=typed.get("price"),
            trade_date=typed.get("trade_date"),
        )


class FungibleTicket(Ticket):
    template, title, button = "tickets/fungible.html", "Fungible entry", "Convert"
    advice = "Offsets a position and opens its equal in the larger or smaller twin. To convert a long, sell it."
    kept = ("member", "account", "origin", "cti")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["contract"].label = "Contract to offset"
        self.fields["contract"].widget.attrs["placeholder"] = "A future with a larger or smaller twin"

    def command(self) -> EnterFungible:
        return EnterFungible(self.terms(), self.booking())

    def deals(self) -> list[Deal]:
        return list(offset_and_onset(self.command(), self.books))


class TransferTicket(Ticket):
    template, title, button, done = "tickets/transfer.html", "New transfer", "Send transfer", "Sent"
    advice = "To move a long position away, sell it; to move a short one, buy it. The other firm then claims."
    kept: tuple[str, ...] = ("member", "opposite_firm", "reason", "account", "origin", "cti", "trade_date")

    price_type = choice("Price type", PriceType.choices, PriceType)
    opposite_firm = Text("To firm", required=True, list="firms", placeholder="Name or number")
    reason = reason_field(initial=Reason.CLERICAL_ERROR)
    residual = Spelled("Cash residual", spelling.number, placeholder="Negative if you pay")
    upfront = Spelled("Upfront payment", spelling.number, placeholder="Worked out if empty")
    claiming_account = Text("Their account", placeholder="Optional")
    claiming_origin = origin_field("Their origin", FROM_ACCOUNT)
    claiming_cti = cti_field("Their CTI", FROM_ACCOUNT)
    auto_accept = forms.BooleanField(label="Auto-accept: match at once, under one clearing member", required=False)
    execution_id = Text("Execution ID")

    @cached_property
    def firms(self) -> QuerySet[Member]:
        return self.house.members.filter(role=Member.Role.MEMBER).select_related("firm")

    def clean_opposite_firm(self) -> Member:
        text = self.cleaned_data["opposite_firm"]
        found = [member for member in self.firms if member.code == Member.full_code(text)]
        found = found or [member for member in self.firms if member.name.lower().startswith(text.lower())]
        if len(found) > 1:
            raise forms.ValidationError(f"“{text}” could be {found[0].name} or {found[1].name}.")
        if not found:
            raise forms.ValidationError(
                f"{self.house} has no firm “{text}”. Type its number, or pick it from the list."
            )
        return found[0]

    def terms(self) -> Terms:
        typed, product = self.cleaned_data, self.instrument.product if self.instrument else None
        # The inputs that do not fit the contract are hidden, and so are not read.
        kind = AmountType.UPFRONT if product and product.is_swap else AmountType.RESIDUAL
        return replace(
            super().terms(),
            price_type=typed.get("price_type") if product and product.is_option else None,
            amounts={} if typed.get(kind) is None else {kind: typed[kind]},
            currency=product.currency if product and typed.get(kind) is not None else None,
            opposite_firm=typed["opposite_firm"].code if "opposite_firm" in typed else None,
        )

    def claiming(self) -> Booking:
        return Booking(*map(self.cleaned_data.get, ("claiming_account", "claiming_origin", "claiming_cti")))

    def command(self) -> Submit | Update:
        return Submit(
            self.terms(),
            self.booking(),
            self.claiming(),
            auto_accept=bool(self.cleaned_data.get("auto_accept")),
            execution_id=self.cleaned_data.get("execution_id"),
            original_id=self.source.secondary_id if self.source else None,
        )

    def deals(self) -> list[Deal]:
        return [make_deal(self.terms(), self.books, original=self.source)]


def _as_typed(side: Side) -> dict[str, Any]:
    trade = side.trade
    prices = {
        PriceType.PER_UNIT: quote(trade.price, trade.contract.product),
        PriceType.VARIABLE_CABINET: plain(trade.price),
    }
    return {
        "contract": str(trade.instrument),
        "price": prices.get(PriceType(trade.price_type)),
        "price_type": trade.price_type,
        **{name: getattr(side, name) for name in ("direction", "quantity", "account", "origin", "cti", "order_id")},
    }


class OffsetTicket(TransferTicket):
    """The Transfer button: moves a matched trade on to another firm."""

    kept = ()
    fixed: tuple[str, ...] = ("contract", "direction")
    source: Side

    def __init__(self, side: Side, data: Any = None) -> None:
        self.source, self.title = side, f"Transfer {side.number}"
        super().__init__([side.member], data, _as_typed(side) | {"direction": Direction(side.direction).opposite})
        for name in self.fixed:
            self.fields[name].disabled = True


class ReverseTicket(OffsetTicket):
    """The Transfer button, aimed back at the same firm."""

    button = "Reverse"
    fixed = (*OffsetTicket.fixed, "opposite_firm")

    def __init__(self, side: Side, data: Any = None) -> None:
        super().__init__(side, data)
        self.title, left = f"Reverse {side.number}", unreversed(side)
        self.initial.update(opposite_firm=side.opposite.code if side.opposite else "", quantity=left)
        if left == side.quantity:
            kind = AmountType.UPFRONT if side.trade.contract.product.is_swap else AmountType.RESIDUAL
            self.initial[kind] = -side.amounts[kind] if kind in side.amounts else None


class ChangeTicket(TransferTicket):
    """The executing firm's changes before the claim."""

    button, done, kept = "Save changes", "Changed", ()
    source: Side

    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0)

    def __init__(self, side: Side, data: Any = None) -> None:
        self.source, self.title = side, f"Change {side.number}"
        own = ("version", "reason", "residual", "claiming_account", "claiming_origin", "claiming_cti")
        initial = _as_typed(side) | {name: getattr(side, name) for name in own}
        initial |= {"trade_date": side.trade.trade_date, "opposite_firm": side.opposite and side.opposite.code}
        initial["upfront"] = None if side.residual is None else side.upfront
        super().__init__([side.member], data, initial)
        del self.fields["auto_accept"], self.fields["execution_id"]
        if side.trade.type != TradeType.TRANSFER:
            del self.fields["reason"]

    def terms(self) -> Terms:
        terms, trade = super().terms(), self.source.trade
        if self.source.residual and not terms.amounts and not trade.contract.product.is_swap:
            terms = replace(terms, amounts={AmountType.RESIDUAL: Decimal(0)})
        if trade.price_type != PriceType.PER_UNIT:
            terms = replace(terms, price_type=terms.price_type or PriceType.PER_UNIT)
        # An original date that was stated earlier would overwrite the date typed here.
        overwritten = trade.original_date and not trade.original_id
        return replace(terms, trade_type=TradeType(trade.type), original_date=terms.trade_date if overwritten else None)

    def claiming(self) -> Booking:
        # The proposal that the ticket opened with was meant for the old firm.
        stale = "opposite_firm" in self.changed_data and "claiming_account" not in self.changed_data
        return Booking() if stale else super().claiming()

    def command(self) -> Update:
        version = self.cleaned_data.get("version")
        return Update(str(self.source.number), self.terms(), version, self.booking(), self.claiming())

    def deals(self) -> list[Deal]:
        return [make_deal(self.terms(), self.books, Deal.of(self.source), self.source.trade.original)]
