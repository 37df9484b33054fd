"""What the ticket says while it is typed."""

from collections.abc import Iterator, Sequence

from console.exact import plain
from console.fix.codes import Modifier
from console.screens.bonds.items import price_text
from console.screens.bonds.ticket import BondTicket
from console.screens.display import grouped, long_date, money
from console.screens.viewer import FixViewer
from console.trace import handler
from console.trace.commands import Command, Submit
from console.trace.hours import moment_of
from console.trace.models import principal_amount

# A later settlement is possible, but more often the date was left as it was when the trade date was moved.
WARN_ABOVE_DAYS_TO_SETTLE = 7


class BondPreview:
    def __init__(self, ticket: BondTicket, commands: Sequence[Command]) -> None:
        """`commands` is empty until every input is valid."""
        self.ticket, self.typed, self.commands = ticket, dict(ticket.cleaned_data), commands
        found = ticket.suggestions() if ticket.data.get("bond") else []
        self.bond = found[0] if len(found) == 1 else None
        faults = {name: ("warning", str(errors[0])) for name, errors in ticket.errors.items() if ticket.data.get(name)}
        self.hints = {**dict(self._hints()), **faults}

    @property
    def deal(self) -> dict[str, object] | None:
        direction, quantity, price = map(self.typed.get, ("direction", "quantity", "price"))
        if not (self.bond and direction and quantity and price):
            return None
        return {
            "direction": direction,
            "rest": f"{grouped(quantity)} {self.bond} at {price_text(price)}",
            "amount": money(principal_amount(quantity, price), "USD"),
        }

    @property
    def viewer(self) -> FixViewer | None:
        return (
            FixViewer(handler.draft(self.commands[-1], self.ticket.acting, self.ticket.day)) if self.commands else None
        )

    def _hints(self) -> Iterator[tuple[str, tuple[str, str]]]:
        if bond := self.bond:
            yield "bond", ("", f"{bond.symbol} · {bond.cusip} · {bond.name}")
            if reference := bond.reference_price:
                away = bond.per_cent_away(self.typed.get("price") or reference)
                tone = "warning" if away > self.ticket.day.settings.price_range else ""
                yield "price", (tone, f"Reference price {plain(reference)}")
        elif self.typed.get("bond"):
            yield "bond", ("warning", "No reportable bond fits this.")
        if quantity := self.typed.get("quantity"):
            yield "quantity", ("", f"${grouped(quantity)}")
        if contra := self.typed.get("contra"):
            yield "contra", ("", getattr(contra, "name", "A customer, who gets no message"))
        if (day := self.typed.get("trade_date")) and day < self.ticket.day.today:
            yield "trade_date", ("", "Reported as-of")
        if day and (settles := self.typed.get("settles")):
            days = (settles - day).days
            if days > WARN_ABOVE_DAYS_TO_SETTLE:
                yield "settles", ("warning", f"{days:,} days after the trade")
            else:
                yield "settles", ("", long_date(settles))
        if modifier := self._modifier():
            yield "executed", ("warning", f"Will be marked {Modifier(modifier).label.lower()}")

    def _modifier(self) -> str:
        """The timing modifier that a new report would get. A correction's depends on the trade's first report."""
        day, last = self.ticket.day, self.commands[-1] if self.commands else None
        if not (isinstance(last, Submit) and last.terms.executed and last.terms.trade_date <= day.today):
            return ""
        executed = moment_of(day.house, last.terms.trade_date, last.terms.executed)
        return day.modifier(executed, day.now, last.terms.market)
