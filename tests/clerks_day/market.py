"""The platform, which reports fills and spreads by API."""

from decimal import Decimal

from tests import xml
from tests.clerks_day.accounts import CODES, in_any_capitals
from tests.clerks_day.lines import BOOKED, OFFERED
from tests.clerks_day.promises import Promise

PRICES = {
    "CME": {"ESM6": ["2058", "2058.25", "2059.5"], "CLN6": ["47.01", "47.08"]},
    "ICE": {"SBV6": ["17.02", "17.05", "17.13"], "OJN6": ["78.1", "78.25"]},
}
CONTRACTS = {
    "ESM6": xml.MINIS,
    "CLN6": xml.CRUDE,
    "SBV6": xml.future("SB", "201610", "IFUS"),
    "OJN6": xml.future("OJ", "201607", "IFUS"),
}
# Each leg's product, month, symbol, side for the buyer, and price.
LEGS = {
    "CME": [("ED", "201609", "GEU6", 1, "99.25"), ("ED", "201612", "GEZ6", 2, "99.17")],
    "ICE": [("SB", "201607", "SBN6", 1, "16.77"), ("SB", "201610", "SBV6", 2, "17.02")],
}


class Market:
    def __init__(self, day, platform):
        self.day, self.dice, self.platform, self.reported = day, day.dice, platform, 0

    def order(self, order_id="O1"):
        """A few fills for one account, so that there is something to average."""
        symbol, prices = self.dice.choice(list(PRICES[self.day.house].items()))
        sides, promise = self._sides(), Promise()
        for price in self.dice.sample(prices, self.dice.randint(2, len(prices))):
            lots = self.dice.randint(2, 7)
            self._report(CONTRACTS[symbol], sides, order_id, lots=lots, at=price)
            self._expect(promise, sides, symbol, lots, price, BOOKED)
        return promise

    def spread(self):
        """A block, which CME holds until both firms accept it."""
        house, sides, lots, promise = self.day.house, self._sides(), self.dice.randint(2, 4), Promise()
        legs, (exchange, standing) = LEGS[house], ("CME", OFFERED) if house == "CME" else ("IFUS", BOOKED)
        spread = xml.tag("Instrmt", ID=legs[0][0], SecTyp="MLEG", MMY=legs[0][1], Exch=exchange)
        for product, month, symbol, side, price in legs:
            spread += xml.tag("TrdLeg", xml.tag("Leg", ID=product, MMY=month, Side=side), Qty=lots, LastPx=price)
            self._expect(promise, sides, symbol, lots if side == 1 else -lots, price, standing)
        self._report(spread, sides, lots=lots, at=Decimal(legs[0][-1]) - Decimal(legs[1][-1]), TrdTyp=1)
        return promise

    def _sides(self):
        """The buyer and the seller, each with its account."""
        accounts = (in_any_capitals(self.dice, self.dice.choice([*CODES, "FILLS"])) for _ in range(2))
        return list(zip(self.dice.sample(self.day.firms, 2), accounts, strict=True))

    def _report(self, contract, sides, order_id="O1", **terms):
        self.reported += 1
        both = (xml.reported_side(side, *party, ClOrdID=order_id) for side, party in enumerate(sides, 1))
        self.platform.does(xml.execution(contract, *both, buyer=None, seller=None, ExecID=self.reported, **terms))

    def _expect(self, promise, sides, symbol, lots, price, standing):
        both = {"symbol": symbol, "price": Decimal(price), "cash": 0, "standing": standing}
        for (firm, account), signed in zip(sides, (lots, -lots), strict=True):
            promise.adds(firm=firm, lots=signed, booking=self.day.accounts.booking(firm, account), **both)
