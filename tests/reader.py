"""A firm's back office in miniature: it knows nothing but the firm's outbound FIXML."""

from collections import Counter


def lots_in(report):
    """What a claimed allocation adds to each of the firm's accounts."""
    sign, symbol = 1 if report["Side"] == "1" else -1, report["Instrmt/Sym"]
    if report["ExecOrClaimInd"] != "1":
        return {(report.party(24), symbol): -sign * int(report["Qty"])}
    return {(each.party(24), symbol): sign * int(each["Qty"]) for each in report.shares}


class Reader:
    def __init__(self):
        # The latest message about each.
        self.trades, self.allocations, self.groups, self.executions = {}, {}, {}, {}
        self.position_reports = []
        # The day of each claim, and the lots that changed account after it.
        self.claimed_on, self.corrected = {}, Counter()
        self.read_up_to, self.reports_by_day = 0, Counter()

    def read(self, message):
        self.read_up_to += 1
        assert int(message["Hdr/SeqNum"]) == self.read_up_to
        if message.kind == "TrdCaptRpt" and message["Hdr/SID"] == "ICE":
            self.reports_by_day[message["BizDt"]] += 1
            assert int(message["RptID"]) == self.reports_by_day[message["BizDt"]]
        if message.refusal:
            return
        if message.kind == "PosRpt":
            self.position_reports.append(message)
        elif message.kind == "AllocRpt":
            self._read_allocation(message["Alloc/IndAllocID2"], message)
        elif message.kind == "AllocInstrctnAlert":
            self.groups[message["GrpID"]] = message
        elif message["TrdID"] and not message["TrdID"].startswith("X"):  # At ICE, that is a platform's report.
            self.trades[message["TrdID"]] = message
        else:
            self.executions[message["ExecID"]] = message

    def _read_allocation(self, number, report):
        if report["Stat"] == "9" and self.claimed_on.setdefault(number, report["ClrDt"]) != report["ClrDt"]:
            self.corrected.update(lots_in(report))
            self.corrected.subtract(lots_in(self.allocations[number]))
        self.allocations[number] = report

    @property
    def cleared(self):
        return [each for each in self.trades.values() if each["MtchStat"] == "0" and each["TransTyp"] not in ("1", "4")]

    @property
    def claimed(self):
        return [each for each in self.allocations.values() if each["Stat"] in ("9", "14")]

    def positions(self):
        net, signs = Counter(), {"1": 1, "2": -1}
        for trade in self.cleared:
            net[trade.party(24), trade["Instrmt/Sym"]] += signs[trade["RptSide/Side"]] * int(trade["LastQty"])
        for report in self.claimed:
            net.update(lots_in(report))
        return {position: lots for position, lots in net.items() if lots}

    def residuals(self):
        def lots(message):
            return int(message["LastQty"] or message["Qty"]) if message["Hdr/SID"] == "ICE" else 1

        return sum(each.amounts.get("CRES", 0) * lots(each) for each in self.cleared + self.claimed)

    def given_from(self, group):
        holding = (each for each in self.allocations.values() if each["Stat"] in ("6", "9", "10", "14"))
        return sum(int(each["Qty"]) for each in holding if each["GrpID"] == group)
