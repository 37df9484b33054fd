"""Reads a ticket as a command. A half-filled one gives a half-filled command, for the live preview."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms

from console.clearing.books import Books
from console.clearing.choices import Direction, PriceType, TradeType
from console.clearing.commands import Command, EnterFungible, PassThrough, Terms
from console.clearing.models import Execution, Side
from console.clearing.positions import position
from console.clearing.profiles import profile_of
from console.clearing.trades.cautions import cautions
from console.clearing.trades.fungible import offset_and_onset
from console.clearing.trades.terms import Deal
from console.journal.models import Entry
from console.reference import finder
from console.reference.instruments import ContractName, Instrument
from console.reference.models import Member
from console.reference.quotes import read_price
from console.screens.forms import (
    AccountInputs,
    CommandForm,
    ParsedText,
    Text,
    as_validation_error,
    choice,
    trader_fields,
)
from console.tabular import parsing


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
    # Which of the firm's members it is for, what it makes or changes, and what it was opened from.
    role = Member.Role.MEMBER
    makes: type[Side | Execution] = Side
    opened: Side | Execution | None = None

    member = forms.ChoiceField(label="Our member", required=False)
    contract = Text("Contract", required=True, placeholder="ESH7, gold feb or 6EH7 C1175", role="combobox")
    quantity = ParsedText("Quantity", parsing.whole_number, required=True, inputmode="numeric")
    price = Text("Price")
    trade_date = forms.DateField(
        label="Trade date", required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )
    # The cautions that the clerk has been shown, and has let stand.
    confirmed = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, members: list[Member], data: Any = None, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, initial)
        by_key = {str(member.pk): member for member in members}
        self.acting = by_key.get(str((data or self.initial).get("member")), members[0])
        self.house = self.acting.house
        self.fields["member"].choices = {key: str(member) for key, member in by_key.items()}  # type: ignore[attr-defined]
        if len(members) == 1:
            self.fields["member"].widget = forms.HiddenInput()
        self.fields["contract"].widget.attrs |= {"aria-expanded": "false", "aria-controls": "suggestions"}
        self.initial = {"member": self.acting.pk, "trade_date": self.house.business_date, **self.initial}
        self.profile = profile_of(self.acting)
        # The inputs that only some houses have, each with the style that says when it is shown.
        self.extras: dict[str, str] = {}

    @classmethod
    def serves(cls, member: Member) -> bool:
        return True

    def add_extras(self, style: str = "", **fields: forms.Field) -> None:
        self.fields.update(fields)
        self.extras.update(dict.fromkeys(fields, style))

    def ask_trade_type(self) -> None:
        kinds = [(kind.value, kind.label) for kind in self.profile.trade_types if kind != TradeType.TRANSFER]
        self.fields["trade_type"] = choice("Kind", kinds, TradeType, required=True, initial=TradeType.BLOCK)
        if self.profile.pass_through_fields:
            self.add_extras(billed=choice("Broker's fee", [("yes", "Charged")], bool, blank="None"))
            block = [(TradeType.BLOCK.value, "As a block")]
            self.add_extras("if-tas", second_type=choice("Traded", block, TradeType, blank="On the screen"))

    def pass_through(self) -> PassThrough:
        typed = self.cleaned_data
        second_type = typed.get("second_type") if typed.get("trade_type") == TradeType.TAS else None
        return PassThrough(second_type, billed=bool(typed.get("billed")))

    def announcement(self, subject: Side | Execution, answer: Entry) -> str:
        return self.done

    def command(self) -> Command:
        raise NotImplementedError

    def deals(self) -> list[Deal]:
        """What the ticket would book, as the rules work it out."""
        raise NotImplementedError

    def outlook(self, deals: list[Deal]) -> Iterator[str]:
        """What those would do to positions, in sentences."""
        raise NotImplementedError

    def cautions(self, deals: list[Deal]) -> list[str]:
        return [text for deal in deals for text in cautions(deal, self.acting)]

    @cached_property
    def books(self) -> Books:
        return Books(self.house, self.house.now())

    @property
    def instrument(self) -> Instrument | None:
        if self.is_bound:
            return self.cleaned_data.get("contract")
        return self.opened.trade.instrument if isinstance(self.opened, Side) else None

    def clean_contract(self) -> Instrument:
        text = self.cleaned_data["contract"]
        if isinstance(self.opened, Side) and text == str(self.opened.trade.instrument):
            return self.opened.trade.instrument
        with as_validation_error():
            return finder.find(text, self.house)

    def clean_price(self) -> Decimal | None:
        text = self.cleaned_data["price"]
        if self.data.get("price_type") == PriceType.FIXED_CABINET and self.instrument and self.instrument.put_call:
            return None
        if text is None:
            raise forms.ValidationError("This is needed.")
        with as_validation_error():
            return read_price(text, self.instrument.product) if self.instrument else None

    def terms(self) -> Terms:
        typed = self.cleaned_data
        return Terms(
            contract=self.instrument.name if self.instrument else ContractName(),
            trade_type=typed.get("trade_type") or TradeType.TRANSFER,
            direction=typed.get("direction"),
            quantity=typed.get("quantity"),
            price=typed.get("price"),
            trade_date=typed.get("trade_date"),
        )


class SideTicket(AccountInputs, Ticket):
    """Enters the firm's own side."""

    direction = choice("Our side", Direction.choices, Direction, required=True, widget=forms.RadioSelect)
    account = Text("Our account", required=True, list="accounts")
    order_id = Text("Order ID")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.add_extras("", **trader_fields(self.profile))

    def own_account(self, name: str) -> str | None:
        """What is typed in that input, as the books will have it."""
        typed: str | None = self.cleaned_data.get(name)
        is_as_booked = isinstance(self.opened, Side) and typed == self.opened.account
        known = self.books.known_account(self.acting, typed) if typed and not is_as_booked else None
        return known.code if known else typed

    def outlook(self, deals: list[Deal]) -> Iterator[str]:
        account = self.own_account("account")
        for deal in deals:
            before = position(self.acting, deal.instrument, account)
            after = before + deal.signed_quantity
            change = f"from {_position_text(before)} to {_position_text(after)}"
            yield f"{account or 'Your position'} goes {change} {deal.instrument}."


class FungibleTicket(SideTicket):
    template, title, button = "tickets/fungible.html", "Fungible entry", "Convert"
    advice = "Offsets a position and opens its equal in the larger or smaller twin. To convert a long, sell it."
    kept = ("member", "account", "origin", "cti")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["contract"].label = "Contract to offset"
        self.fields["contract"].widget.attrs["placeholder"] = "A future with a larger or smaller twin"

    @classmethod
    def serves(cls, member: Member) -> bool:
        return profile_of(member).fungible

    def command(self) -> EnterFungible:
        return EnterFungible(self.terms(), self.booking())

    def deals(self) -> list[Deal]:
        return list(offset_and_onset(self.command(), self.books))

    def cautions(self, deals: list[Deal]) -> list[str]:
        return super().cautions(deals[:1])


def _position_text(lots: int) -> str:
    return f"{'long' if lots > 0 else 'short'} {abs(lots):,}" if lots else "flat"
