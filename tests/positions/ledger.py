"""Checks a firm's positions against its own messages, after any step of any sequence."""

from collections import Counter

from console.clearing import positions
from console.clearing.models import Movement
from console.reference.models import Member
from tests.positions.days import quantities
from tests.reader import lots_in

SIGNS = {"1": 1, "2": -1}


def without_zeros(counts):
    return {key: count for key, count in counts.items() if count}


class Ledger:
    def __init__(self, desk):
        self.desk, self.closed, self.today = desk, {}, None

    def check(self, reader):
        member = Member.objects.get(pk=self.desk.member.pk)
        last_seen, self.today = self.today, member.house.business_date
        if last_seen not in (None, self.today):
            self.closed[last_seen] = positions.of_member(member, last_seen)
            self.check_reports(reader, last_seen)
            assert {day: positions.of_member(member, day) for day in self.closed} == self.closed

        net, moved, residuals = Counter(), Counter(), 0
        for day in *self.closed.values(), positions.of_member(member, self.today):
            keys = [(held.account, held.origin, held.instrument) for held in day]
            assert without_zeros({key: held.opening for key, held in zip(keys, day, strict=True)}) == without_zeros(net)
            net = Counter({key: held.net for key, held in zip(keys, day, strict=True)})
            for held in day:
                moved.update({(held.account, str(held.instrument), kind): n for kind, n in held.moved.items()})
                residuals += held.residual
        moved = {key: lots for key, lots in moved.items() if Movement.EXPIRED not in key}
        assert without_zeros(moved) == without_zeros(told(reader))
        # ICE's messages give a give-up's residual by the contract, cut down to the cent.
        cut = sum(int(each["Qty"]) for each in reader.claimed) if member.house_id == "ICE" else 0
        assert abs(residuals - reader.residuals()) * 100 <= cut

    def check_reports(self, reader, day):
        shown, reported = Counter(), Counter()
        for held in self.closed[day]:
            assert held.net == 0 or held.instrument.contract.expires >= self.today
            shown[str(held.instrument), "SOD"] += held.opening
            shown[str(held.instrument), "FIN"] += held.net
        for report in reader.position_reports:
            net = {kind: long - short for kind, (long, short) in quantities(report).items()}
            assert sum(net.values()) == 2 * net["FIN"]
            if report["BizDt"] == str(day):
                reported.update({(report["Instrmt/Sym"], kind): net[kind] for kind in ("SOD", "FIN")})
        assert reported == shown


def told(reader):
    """What still stands, by the firm's messages. What was undone has cancelled out over the days."""
    moved = Counter()
    for trade in reader.cleared:
        sign = SIGNS[trade["RptSide/Side"]]
        kind = Movement.TRANSFERRED if trade["TrdTyp"] == "3" else Movement.BOUGHT if sign > 0 else Movement.SOLD
        moved[trade.party(24), trade["Instrmt/Sym"], kind] += sign * int(trade["LastQty"])
    for report in reader.claimed:
        moved.update({(*held, Movement.GIVEN_UP): lots for held, lots in lots_in(report).items()})
    for held, lots in reader.corrected.items():
        moved.update({(*held, Movement.GIVEN_UP): -lots, (*held, Movement.TRANSFERRED): lots})
    return moved
