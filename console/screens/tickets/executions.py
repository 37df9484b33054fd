"""A platform's two-sided ticket, with legs."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms

from console.clearing.choices import Direction, Job, TradeType
from console.clearing.commands import (
    Booking,
    CorrectExecution,
    FromPlatform,
    Leg,
    Person,
    ReportExecution,
    SideReport,
    SpreadName,
    Terms,
)
from console.clearing.models import Execution
from console.clearing.trades.cautions import about_legs
from console.clearing.trades.legs import MAX_LEGS, Package, make_package
from console.clearing.trades.terms import Deal
from console.exact import plain
from console.reference import finder
from console.reference.instruments import ContractName, Instrument
from console.reference.models import House, Member, Spread
from console.reference.quotes import quote, read_price
from console.refusals import Refused
from console.screens.forms import (
    FirmField,
    ParsedText,
    RowForm,
    Text,
    as_validation_error,
    choice,
    cti_field,
    origin_field,
)
from console.screens.tickets.forms import Ticket
from console.tabular import parsing

PEOPLE = (Job.TRADER, Job.BROKER)


class SideRow(RowForm):
    firm = FirmField("Firm", required=True)
    account = Text("Account")
    origin = origin_field()
    cti = cti_field()
    order_id = Text("Order ID")
    trader = Text("Trader")
    broker = Text("Broker")

    def report(self, direction: Direction) -> SideReport:
        typed = self.cleaned_data
        # A report's people replace all earlier ones, so those who have no input here are sent again.
        others = [Person(Job(job), *rest) for job, *rest in self.initial.get("people", ()) if job not in PEOPLE]
        people = (*(Person(job, typed[job]) for job in PEOPLE if typed.get(job)), *others)
        firm = typed["firm"].code if typed.get("firm") else None
        # A correction that names another firm must not hand it the old firm's account.
        stale = self.initial and "firm" in self.changed_data and "account" not in self.changed_data
        return SideReport(direction, firm, Booking() if stale else replace(self.booking(), trader=None), people=people)


class LegRow(RowForm):
    contract = Text("Contract", required=True)
    direction = choice("Buyer's side", Direction.choices, Direction, blank="Choose", required=True)
    quantity = ParsedText("Quantity", parsing.whole_number, required=True)
    price = Text("Price", required=True)

    def __init__(self, *args: Any, house: House, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.house, self.empty_permitted = house, True

    def has_changed(self) -> bool:
        """A row that has been emptied is no leg, even if the ticket opened with it."""
        return any(field.data for field in self)

    def clean_contract(self) -> Instrument:
        with as_validation_error():
            return finder.find(self.cleaned_data["contract"], self.house)

    def clean_price(self) -> Decimal | None:
        instrument = self.cleaned_data.get("contract")
        with as_validation_error():
            return read_price(self.cleaned_data["price"], instrument.product) if instrument else None


class ExecutionTicket(Ticket):
    template, title, button, done = "tickets/execution.html", "Report a trade", "Report trade", "Reported"
    kept: tuple[str, ...] = ("member", "trade_type", "shape", "trade_date")
    role, makes = Member.Role.PLATFORM, Execution
    kind: type[FromPlatform] = ReportExecution

    execution_id = Text("Execution ID", required=True)
    shape = forms.ChoiceField(
        label="What was traded",
        choices=[
            ("outright", "An outright"),
            ("listed", "A spread that the exchange lists"),
            ("legs", "A spread of these legs"),
        ],
    )
    spread = forms.ModelChoiceField(Spread.objects.none(), label="Spread", required=False, empty_label="Choose")

    def __init__(self, members: list[Member], data: Any = None, initial: dict[str, Any] | None = None) -> None:
        super().__init__(members, data, initial)
        self.ask_trade_type()
        held = " or ".join(kind.label for kind in self.profile.held_types)
        self.advice = (
            f"A {held} is held until both firms accept it. Any other trade clears at once."
            if held
            else "A trade of any kind clears at once."
        )
        self.fields["contract"].required = (data or {}).get("shape") == "outright"
        self.fields["spread"].required = (data or {}).get("shape") == "listed"
        self.fields["spread"].queryset = Spread.objects.filter(product__exchange__house=self.house)  # type: ignore[attr-defined]
        self.firms = FirmField.members_of(self.house.code)
        self.sides = {way: SideRow(data, prefix=way, initial=self.initial.get(way)) for way in Direction}
        for side in self.sides.values():
            side.offer_firms(self.firms)
        legs = self.initial.get("legs", [])
        factory = forms.formset_factory(LegRow, extra=0 if legs else 3, max_num=MAX_LEGS, absolute_max=MAX_LEGS + 1)
        self.legs = factory(data, prefix="legs", initial=legs, form_kwargs={"house": self.house})

    @property
    def is_spread(self) -> bool:
        return self.data.get("shape") != "outright"

    @property
    def leg_rows(self) -> list[LegRow]:
        if self.data.get("shape") != "legs":
            return []
        return [row for row in self.legs if row.is_valid() and row.cleaned_data]

    def is_valid(self) -> bool:
        parts: list[Any] = [*self.sides.values(), *([self.legs] if self.data.get("shape") == "legs" else [])]
        return all([super().is_valid(), *(part.is_valid() for part in parts)])

    def clean_contract(self) -> Instrument | None:  # type: ignore[override]
        return None if self.is_spread else super().clean_contract()

    def clean_price(self) -> Decimal | None:
        if not (self.is_spread and self.cleaned_data["price"]):
            return super().clean_price()
        with as_validation_error():
            return parsing.number(self.cleaned_data["price"])

    def show(self, refusal: Refused) -> None:
        rows = {f"{way}er": side for way, side in self.sides.items()}
        if refusal.part in rows:
            rows[refusal.part].show(refusal)
        elif refusal.part == "leg" and refusal.row is not None and self.leg_rows:
            self.leg_rows[refusal.row].show(refusal)
        elif refusal.part or (self.is_spread and refusal.field == "contract"):
            self.add_error(None, str(refusal))
        else:
            super().show(refusal)

    def command(self) -> FromPlatform:
        typed, terms, name = self.cleaned_data, self.terms(), None
        rows = [row.cleaned_data for row in self.leg_rows]
        listed = typed.get("spread") if typed.get("shape") == "listed" else None
        if listed:
            name, terms = SpreadName(listed.symbol, listed.sub_type), _named(terms, listed.product, listed.period)
        elif rows:
            first = rows[0]["contract"]
            name, terms = SpreadName(), _named(terms, first.product, first.contract.period)
        return self.kind(
            typed.get("execution_id"),
            terms,
            name or (SpreadName() if self.is_spread else None),
            tuple(Leg(row["contract"].name, row["direction"], row["quantity"], row["price"]) for row in rows),
            tuple(side.report(way) for way, side in self.sides.items()),
            seen_version=typed.get("version"),
            pass_through=self.pass_through(),
        )

    def package(self) -> Package:
        before = Package.of(self.opened) if isinstance(self.opened, Execution) else None
        return make_package(self.command(), self.books, before)

    def deals(self) -> list[Deal]:
        return self.package().legs

    def cautions(self, deals: list[Deal]) -> list[str]:
        return super().cautions(deals) + (about_legs(self.package()) if deals else [])

    def outlook(self, deals: list[Deal]) -> Iterator[str]:
        buyer, seller = (side.cleaned_data.get("firm") for side in self.sides.values())
        if buyer and seller:
            yield f"{buyer.name} has {'these legs' if len(deals) > 1 else 'this'}, and {seller.name} the opposite."


class CorrectionTicket(ExecutionTicket):
    button, done, kept = "Send correction", "Corrected", ()
    kind = CorrectExecution

    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0)

    def __init__(self, execution: Execution, data: Any = None) -> None:
        self.opened, self.title = execution, f"Correct {execution.execution_id}"
        legs = [
            {"contract": str(deal.instrument), "direction": deal.direction, "quantity": deal.quantity}
            | {"price": quote(deal.price, deal.instrument.product)}
            for deal in map(Deal.of, execution.legs)
        ]
        initial: dict[str, Any] = {
            name: getattr(execution, name) for name in ("version", "execution_id", "quantity", "spread")
        }
        initial |= {"trade_type": TradeType(execution.type), "trade_date": execution.legs[0].trade.trade_date}
        trade = execution.legs[0].trade
        initial |= {"second_type": trade.second_type, "billed": "yes" if trade.billed else ""}
        if execution.is_spread:
            initial |= {
                "shape": "listed" if execution.spread else "legs",
                "price": plain(execution.price),
                "legs": legs,
            }
        else:
            initial |= {"shape": "outright", "contract": legs[0]["contract"], "price": legs[0]["price"]}
        for party in execution.buyer_and_seller:
            people = {job: name for job, name, _ in party.people}
            booking = {"account": party.account, "order_id": party.order_id}
            initial[party.direction] = {"firm": party.member.code, "people": party.people, **booking, **people}
        super().__init__([execution.member], data, initial)
        for party in execution.buyer_and_seller:
            self.sides[Direction(party.direction)].show_as_now(party.origin, party.cti)
        self.fields["execution_id"].disabled = self.fields["trade_type"].disabled = True


def _named(terms: Terms, product: Any, period: str) -> Terms:
    return replace(terms, contract=ContractName(product.exchange.code, product.code, period=period))
