"""One busy business day, entered through the API. Each of four firms has a side in half of its trades."""

import random
from itertools import count

from tests import xml

MARKETS = {
    xml.MINIS: ("2058", "2058.25", "2057.5"),
    xml.GOLD: ("1285.3", "1285.9"),
    xml.CRUDE: ("47.01", "46.95"),
    xml.NOTES: ("129.59375", "129.609375"),
    xml.EURODOLLARS: ("99.25", "99.255"),
}
ACCOUNTS = 40


class Day:
    def __init__(self, firms, platform):
        """Each firm's program by its code, and the platform's. A program `sends` messages and returns the answers."""
        self.firms, self.platform = firms, platform
        self.chance, self.serial = random.Random(1), count(1)

    def enter(self, trades):
        """A tenth are transfers, and the rest fills. As many fills as transfers are then given up."""
        for start in range(0, trades - trades // 10, 1000):
            self.platform.sends(*[self._fill() for _ in range(min(1000, trades - trades // 10 - start))])
        codes = list(self.firms)
        for code, other in zip(codes, [*codes[1:], codes[0]], strict=True):
            self._transfer(code, other, trades // 10 // len(codes))
            self._give_up(code, other, trades // 10 // len(codes))

    def _fill(self):
        contract, price = self._market()
        sides = (
            xml.reported_side(side, firm, self._account(firm), ClOrdID=self._order())
            for side, firm in enumerate(self.chance.sample(list(self.firms), 2), 1)
        )
        terms = {"lots": self.chance.randint(1, 50), "at": price, "ExecID": f"X{next(self.serial)}"}
        return xml.execution(contract, *sides, buyer=None, seller=None, **terms)

    def _transfer(self, code, other, number):
        """Most are claimed, a few are rejected, and a third are left waiting."""
        terms = ({"account": self._account(code), "order": self._order(), "to": other} for _ in range(number))
        markets = (self._market() for _ in range(number))
        self.firms[code].sends(*[xml.transfer(m[0], at=m[1], **each) for m, each in zip(markets, terms, strict=True)])
        alleged = [each["TrdID"] for each in self.firms[other].feed()[-number:]]
        answers = (
            xml.trade_report("22" if place % 12 else "23", TrdID=trade_id, account=self._account(other))
            for place, trade_id in enumerate(alleged[: number * 2 // 3])
        )
        self.firms[other].sends(*answers)

    def _give_up(self, code, other, number):
        """`number` fills go to the other firm, which leaves a fifth waiting. A tenth as many stay in open averages."""
        fills = [each["TrdID"] for each in self.firms[code].feed() if each["TrdTyp"] == "0" and each["TrdID"]]
        directed = {"side": {"AllocInd": 2}, "inside": xml.share(other, account=self._account(other))}
        marks = [xml.trade_report("00", TrdID=each, **directed) for each in fills[:number]]
        averaged = {"side": {"AllocInd": 1, "AvgPxInd": 1, "AvgPxGrpID": "AVG1"}}
        marks += [xml.trade_report("00", TrdID=each, **averaged) for each in fills[number : number + number // 10]]
        self.firms[code].sends(*marks)
        offered = [each["Alloc/IndAllocID2"] for each in self.firms[other].feed()[-number:]]
        claims = (xml.instruction("claim", xml.share(IndAllocID2=each)) for each in offered[: number * 4 // 5])
        self.firms[other].sends(*claims)

    def _market(self):
        contract = self.chance.choice(list(MARKETS))
        return contract, self.chance.choice(MARKETS[contract])

    def _account(self, code):
        return f"A{code}-{self.chance.randrange(ACCOUNTS):02}"

    def _order(self):
        return f"ORD{next(self.serial):06}"
