"""An instruction that is typed on a filled order, and a clerk's release. Each has an order of its own reported."""

from decimal import Decimal
from unittest.mock import ANY

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.clearing.commands import Booking
from console.engine.pipeline import outcome_of
from console.orders.commands import Destination, InstructOrder, Method
from console.reference.models import Member
from tests.clerks_day import effects, reading
from tests.clerks_day.accounts import any_account
from tests.clerks_day.jobs.base import Job
from tests.clerks_day.lines import BOOKED
from tests.clerks_day.promises import AnyGroup, Promise


class OrderJob(Job):
    # The selector of what has the order's side, lots and contract.
    heading = None

    def report_order(self, firms):
        """Returns a fill of one of those firms."""
        self.order = f"ORD-{self.day.market.reported}"
        self.day.trail.append(f"The platform reports: {self.order}")
        changes = self.day.judge(self.day.market.order(self.order))
        fill = self.dice.choice([line for _, line in changes.values() if line.firm in firms])
        self.number, self.firm = fill.number, fill.firm
        return fill

    def fills(self):
        told = self.day.feeds.readers[self.firm].trades
        lines = (self.lines[number] for number, report in told.items() if report["RptSide/ClOrdID"] == self.order)
        return [line for line in lines if line.kind == "fill" and line.standing == BOOKED]

    def promise(self):
        """Each row of the page's plan gets its lots, at the average or at the grid's prices."""
        fills, shares = self.fills(), []
        codes = {member.name: member.code for member in Member.objects.filter(house=self.house)}
        for row in self.page.tree.cssselect(".plan tbody tr"):
            firm, account, _, lots = map(reading.words, row)
            shares.append(effects.Share(codes[firm], int(lots), self.day.accounts.booking(codes[firm], account)))
        shares = [share for share in shares if share.lots]
        side, lots, symbol = self.page.text(self.heading).removeprefix(self.order).split()[:3]
        deal = reading.Deal(symbol, int(lots) * (1 if side == "Buy" else -1), None)
        promise = Promise().may_change(*fills, group=AnyGroup())
        if shown := self.page.text(".explains b"):
            residual = reading.number(self.page.text(".explains").partition("residual of")[2])
            deal = deal._replace(price=reading.number(shown))
            return effects.allocate(promise, self.house, self.firm, ANY, deal, residual, shares)
        for place, price, lots in reading.fit_cells(self.page):
            part = [shares[place]._replace(lots=lots)]
            effects.allocate(promise, self.house, self.firm, ANY, deal._replace(price=price), Decimal(0), part)
        return promise

    def look_at(self, page):
        """Two fills at one price may make two groups, which the page does not show."""
        has_button = super().look_at(page)
        prices = [line.price for line in self.fills()]
        return has_button and len(set(prices)) == len(prices)

    def rows(self):
        return [(self.any_firm(), any_account(self.dice)) for _ in range(2)]


class Instruct(OrderJob):
    """A second clerk is shown an instruction's rows and no prices, so the firm that has one is left out."""

    heading = "#ticket > h2 + p"

    def find(self):
        fill = self.report_order(self.day.firms[:2])
        return fill.firm, f"/orders/{self.house}/{fill.number}/instruct/"

    def look_at(self, page):
        """A page that comes back is left, since its rows might now wait for fills and be released in another step."""
        return not self.typed and super().look_at(page)

    def fill_in(self):
        lots = int(self.page.text(self.heading).split()[1])
        first = self.dice.randint(1, lots - 1)
        typed = {"method": self.dice.choice(Method.values)}
        for place, (row, size) in enumerate(zip(self.rows(), (first, lots - first), strict=True)):
            typed |= {f"shares-{place}-{name}": each for name, each in zip(("firm", "account"), row, strict=True)}
            typed[f"shares-{place}-size"] = size
        return typed

    def promise(self):
        if self.page.text(".outlook") == "It is released at once.":
            return super().promise()
        # The clerk gives up, and empties the rows.
        self.page.types(**{name: "" for name in self.typed if name != "method"})
        return Promise(barred="it had no rows")


class Release(OrderJob):
    """Of an instruction that never releases itself: one of unknown size, or of more lots than there are."""

    heading = ".release h2"

    def find(self):
        self.report_order(self.day.firms)
        sizes = self.dice.choice([[(60, None), (40, None)], [(None, Decimal(75)), (None, Decimal(25))]])
        rows = zip(self.rows(), sizes, strict=True)
        to = tuple(Destination(firm, *size, Booking(account)) for (firm, account), size in rows)
        actor = Actor(Member.objects.get(house=self.house, code=self.firm), Channel.API, "sheet")
        given = outcome_of([InstructOrder(self.order, to, self.dice.choice(list(Method)))], actor).instruction
        return self.firm, f"/orders/release/?order={self.house}-{given.number}"
