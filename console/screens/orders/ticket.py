"""The ticket that gives an instruction: on an order, or before its fills."""

from dataclasses import dataclass, replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from console.clearing.books import Actor, Books
from console.clearing.choices import Direction, lots_text
from console.clearing.models import number_in
from console.engine.pipeline import outcome_of
from console.orders import fills, rules, sizes
from console.orders.commands import Destination, InstructOrder, Method
from console.orders.models import InstructionState as State
from console.orders.models import OrderInstruction
from console.reference import finder
from console.reference.instruments import Instrument
from console.reference.models import Member
from console.refusals import Refused
from console.screens.access import FirmRequest, clearing_members, for_clerk, is_htmx, posted
from console.screens.forms import CommandForm, ParsedText, Text, as_validation_error, choice
from console.screens.grids import MAX_ROWS, Percentage, ShareGrid, ShareRow
from console.screens.orders.lines import OrderLine, lines_for, own_line
from console.screens.orders.plans import Plan
from console.tabular import parsing

_NAMING = ("member", "order_id", "contract", "direction", "trade_date")


class InstructionForm(CommandForm):
    member = forms.ChoiceField(label="Our member", required=False)
    order_id = Text("Order ID", required=True)
    contract = Text("Contract", placeholder="Any", role="combobox")
    direction = choice("Side", Direction.choices, Direction, "Either")
    trade_date = forms.DateField(
        label="Trade date", required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )
    method = choice("Price", Method.choices, Method, required=True, widget=forms.RadioSelect, initial=Method.AVERAGE)
    order_lots = ParsedText("Order lots", parsing.whole_number, inputmode="numeric", placeholder="As the rows")

    def __init__(self, members: list[Member], line: OrderLine | None, data: Any) -> None:
        """An order that has fills is named by those, and not by the form."""
        given = line and line.instruction
        super().__init__(data, _terms_of(given) if given else {})
        by_key = {str(member.pk): member for member in members}
        self.acting = line.member if line else by_key.get(str((data or {}).get("member")), members[0])
        self.house, self.line = self.acting.house, line if line and line.order else None
        self.fields["member"].choices = {key: str(member) for key, member in by_key.items()}  # type: ignore[attr-defined]
        self.fields["contract"].widget.attrs |= {"aria-expanded": "false", "aria-controls": "suggestions"}
        for name in _NAMING if self.line else ("member",) if line or len(members) == 1 else ():
            del self.fields[name]

    def clean_contract(self) -> Instrument | None:
        with as_validation_error():
            return finder.find(text, self.house) if (text := self.cleaned_data["contract"]) else None

    def clean(self) -> None:
        """Unlike a trade's, these inputs may be emptied."""

    def command(self, destinations: tuple[Destination, ...]) -> InstructOrder:
        typed, line = self.cleaned_data, self.line
        if line:
            typed = typed | {"order_id": line.order_id, "contract": line.instrument, "trade_date": line.trade_date}
            typed["direction"] = Direction(line.direction)
        order = typed["contract"] and typed["contract"].name, typed["direction"], typed["trade_date"]
        return InstructOrder(typed["order_id"], destinations, typed["method"], typed["order_lots"], *order)


class InstructionGrid(ShareGrid):
    """Its percentages stay percentages, since the order may not be complete."""

    summary, max_percent = "0 lots", 100 + sizes.PERCENT_FORGIVEN

    def __init__(self, member: Member, data: Any) -> None:
        super().__init__(member, 0, data)
        for row in self.rows:
            size = row.cleaned_data.get("size")
            row.lots = size if isinstance(size, int) else None
        if self.rows:
            self.summary = lots_text(self.lots) if self.lots else "By percentage"

    @property
    def over(self) -> str:
        wrong = (row for row in self.rows if row["size"].data and "size" in row.errors)
        return next((str(row.errors["size"][0]) for row in wrong), "")

    @property
    def destinations(self) -> tuple[Destination, ...]:
        return tuple(map(_destination, self.rows))

    def show_lots(self, plan: Plan) -> None:
        given = plan.instruction
        if whole := given.size or plan.filled:
            for row, lots in zip(self.rows, sizes.lots_for(given.destinations, given.size, whole), strict=True):
                row.lots = lots
            self.summary = lots_text(whole)


@dataclass
class Preview:
    plan: Plan | None = None
    replaces: OrderInstruction | None = None
    fault: str = ""

    @property
    def fingerprint(self) -> str:
        """Only a release at once is tied to its fills. Any other instruction expects them to change."""
        plan = self.plan
        return plan.fingerprint if plan and plan.filled == plan.instruction.size and not plan.obstacle else ""

    @property
    def outlook(self) -> str:
        assert self.plan
        size, filled = self.plan.instruction.size, self.plan.filled
        if size is None:
            return "Its size is not known, so it waits until a clerk releases it."
        if filled < size:
            return f"It waits for {lots_text(size - filled)} to be filled, and is then released."
        if filled > size:
            return f"It would be stopped, since {filled:,} lots are filled and the rows take {size:,}."
        return f"It would be stopped. {self.plan.obstacle}" if self.plan.obstacle else "It is released at once."


@for_clerk
def instruct(request: FirmRequest, house: str = "", number: int = 0) -> HttpResponse:
    line, members = own_line(request, house, number) if house else None, clearing_members(request)
    if not members:
        return render(request, "tickets/no_member.html", {"title": "New instruction"})
    data = posted(request)
    form = InstructionForm(members, line, data)
    grid = InstructionGrid(form.acting, data or (_rows_of(line.instruction) if line and line.instruction else None))
    is_valid = form.is_valid() and grid.valid and bool(grid.rows)
    preview = _preview(request, form, grid) if is_valid else Preview(replaces=line.current if line else None)
    if data and is_valid and not is_htmx(request):
        replaces, shown = number_in(data.get("replaces", "")) or 0, data.get("fills") or None
        command = replace(form.command(grid.destinations), seen_instruction=replaces, seen_fills=shown)
        outcome = outcome_of([command], Actor.on_screen(request.user, form.acting), form.cleaned_data["token"])
        if not outcome.refusal:
            outcome.or_raise()
            assert outcome.instruction
            return _announce(request, outcome.instruction)
        if not grid.show(outcome.refusal):
            form.show(outcome.refusal)
    elif data and not (grid.rows or is_htmx(request)):
        form.add_error(None, "Fill in at least one row.")
    context = {"form": form, "grid": grid, "line": line, "preview_of": preview}
    return render(request, "orders/live.html" if data and is_htmx(request) else "orders/ticket.html", context)


def _preview(request: FirmRequest, form: InstructionForm, grid: InstructionGrid) -> Preview:
    """It takes no lock, and asks the rule's own functions."""
    books = Books(form.house, form.house.now())
    try:
        new = rules.drawn_up(form.command(grid.destinations), Actor.on_screen(request.user, form.acting), books)
        earlier, order = rules.place_of(new, books)
    except Refused as refusal:
        return Preview(fault=str(refusal), replaces=form.line.current if form.line else None)
    plan = Plan(new, fills.fills_of(order.key) if order else [])
    grid.show_lots(plan)
    return Preview(plan, earlier)


def _destination(row: ShareRow) -> Destination:
    firm, size = row.cleaned_data["firm"].code, row.cleaned_data["size"]
    if isinstance(size, Percentage):
        return Destination(firm, None, size.value, row.booking())
    return Destination(firm, size, None, row.booking())


def _announce(request: FirmRequest, given: OrderInstruction) -> HttpResponse:
    [line] = lines_for(request.members, [given])
    if given.is_released:
        messages.success(request, f"Released order {given.order_id}: {lots_text(line.allocated)} allocated.")
    elif given.state == State.STOPPED:
        messages.warning(request, f"Order {given.order_id} has its instruction, and is stopped.")
    else:
        messages.success(request, f"Order {given.order_id} has its instruction.")
    return redirect(line.address)


def _terms_of(given: OrderInstruction) -> dict[str, object]:
    return {
        "order_id": given.order_id,
        "contract": str(given.instrument) if given.names_contract else "",
        "direction": given.direction if given.names_direction else "",
        "trade_date": given.trade_date if given.names_trade_date else None,
        "method": given.method,
        "order_lots": given.size if any(to.percent for to in given.destinations) else None,
    }


def _rows_of(given: OrderInstruction) -> dict[str, object]:
    """As the grid would have sent them, with a blank row after them if there is room."""
    data: dict[str, object] = {"shares-TOTAL_FORMS": min(len(given.rows) + 1, MAX_ROWS), "shares-INITIAL_FORMS": 0}
    for row, to in enumerate(given.destinations):
        booking = to.booking
        typed = {
            "firm": to.firm,
            "account": booking.account,
            "size": to.size.replace(",", ""),
            "origin": booking.origin,
            "cti": booking.cti,
        }
        data |= {f"shares-{row}-{name}": str(value or "") for name, value in typed.items()}
    return data
