"""A give-up desk at either house, with its platform and the two firms that its client uses."""

from collections import Counter
from decimal import Decimal
from itertools import count

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.clearing.commands import Booking
from console.clearing.models import Allocation
from console.engine.end_of_day import end_day
from console.engine.pipeline import outcome_of
from console.orders.commands import Destination, InstructOrder
from tests import xml
from tests.desks import Desk
from tests.ice import xml as ice

_CODES = {"CME": ("560", "TPTY", "800", "995", "010"), "ICE": ("090", "ENGINE", "092", "132", "456")}
_CONTRACTS = {"CME": (xml.MINIS, xml.GOLD), "ICE": (ice.SUGAR, ice.JUICE)}
# Each house's first contract: a price, and the tick.
_PRICES = {"CME": ("2058", "0.25"), "ICE": ("16", "0.01")}


class OrderDesk:
    def __init__(self, house):
        self.house, self._executions = house, count(1)
        self.giver, self.platform, self.seller, self.first, self.second = map(Desk, _CODES[house])
        self.member, self.other_contract = self.giver.member, _CONTRACTS[house][1]

    def price(self, ticks):
        base, tick = map(Decimal, _PRICES[self.house])
        return base + ticks * tick

    def fill(self, lots, ticks=0, order="ORD-1", *, contract=None, account="CLIENT", buys=True, marks=(), **attributes):
        """The platform's message. `fills` sends it."""
        at = self.price(0 if contract else ticks)
        contract, name = contract or _CONTRACTS[self.house][0], f"X{next(self._executions)}"
        ours = xml.reported_side(1 if buys else 2, self.giver, account, ClOrdID=order, **dict(marks))
        theirs = xml.reported_side(2 if buys else 1, self.seller, ClOrdID="THEIRS")
        sides = (ours, theirs) if buys else (theirs, ours)
        return xml.execution(contract, *sides, lots=lots, at=at, buyer=None, seller=None, ExecID=name, **attributes)

    def fills(self, *terms, **more):
        """Returns the execution's ID."""
        return self.platform.does(self.fill(*terms, **more))["ExecID"]

    def cancel(self, execution_id):
        return xml.amendment("10", ExecID=execution_id)

    def to(self, *sizes):
        """Rows for the two firms in turn, and the accounts A, B and so on."""
        return tuple(
            Destination(
                (self.first, self.second)[row % 2].code,
                *((None, Decimal(size[:-1])) if isinstance(size, str) else (size, None)),
                Booking(chr(ord("A") + row)),
            )
            for row, size in enumerate(sizes)
        )

    def asks(self, command, channel=Channel.API, token=""):
        self.member.house.refresh_from_db()
        return outcome_of([command], Actor(self.member, channel, "clerk"), token)

    def instructs(self, *sizes, order="ORD-1", **terms):
        outcome = self.asks(InstructOrder(order, self.to(*sizes), **terms))
        outcome.or_raise()
        return outcome.instruction

    @property
    def instruction(self):
        return self.member.instructions.latest("number")

    @property
    def allocations(self):
        return Allocation.objects.live().filter(group__member=self.member).order_by("number")

    @property
    def given(self):
        """Lots by the account that was proposed."""
        lots = Counter()
        for allocation in self.allocations:
            lots[allocation.proposed_account] += allocation.quantity
        return dict(lots)

    def ends_day(self):
        self.member.house.refresh_from_db()
        report = end_day(self.house, self.member.house.business_date)
        self.member.house.refresh_from_db()
        return report
