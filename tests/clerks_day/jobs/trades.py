"""The buttons on a trade's panel, and Split."""

from tests.clerks_day import effects
from tests.clerks_day.accounts import any_account
from tests.clerks_day.jobs.base import LineJob, is_cleared
from tests.clerks_day.lines import BOOKED, OFFERED, VOID


class PanelJob(LineJob):
    def promise(self):
        return effects.as_shown(self.line, self.deal, self.cash)


class ClaimTransfer(PanelJob):
    label, weight, kind = "Claim|Accept", 4, "transfer"

    def suits(self, line):
        return line.kind == self.kind and line.standing == OFFERED and not line.ours

    def fill_in(self):
        if self.value("account") and self.chance(0.8 if self.line.reverses else 0.4):
            return self.the_same_account()
        return self.an_account()

    def promise(self):
        booking = self.booking(self.firm, before=self.line.booking)
        return effects.claim(super().promise(), self.lines, self.line, booking, self.other_legs)


class ClaimReversal(ClaimTransfer):
    weight = 2

    def suits(self, line):
        return super().suits(line) and line.reverses


class AcceptHeldTrade(ClaimTransfer):
    houses, weight, kind = ("CME",), 2, "fill"

    def suits(self, line):
        return super().suits(line) and line.news != "claimed"


class SaveAccount(ClaimTransfer):
    houses, label, weight = ("CME",), "Save only", 1

    def promise(self):
        return PanelJob.promise(self).changes(self.line, booking=self.booking(self.firm, before=self.line.booking))


class Reject(PanelJob):
    label = "Reject|Decline"

    def suits(self, line):
        return line.kind != "give-up" and line.standing == OFFERED and not line.ours and line.news != "rejected"


class CancelTransfer(PanelJob):
    label = "Cancel trade"

    def suits(self, line):
        return line.kind == "transfer" and line.standing == OFFERED and line.ours

    def promise(self):
        return effects.undo(super().promise(), self.lines, self.line)


class DeclineAccepted(PanelJob):
    houses, label = ("ICE",), "Decline"

    def suits(self, line):
        return line.kind == "transfer" and line.standing == BOOKED and not line.ours and self.day.is_todays(line)


class CancelDeclined(CancelTransfer):
    houses = ("ICE",)

    def suits(self, line):
        return line.kind == "transfer" and line.standing == BOOKED and line.ours and line.news == "rejected"


class ChangeAccount(PanelJob):
    label, weight = "Change account", 2

    def suits(self, line):
        return is_cleared(line) and not line.group and self.day.is_todays(line)

    def fill_in(self):
        return self.an_account()

    def promise(self):
        return super().promise().changes(self.line, booking=self.booking(self.firm, before=self.line.booking))


class Unmark(PanelJob):
    label = "Unmark"

    def suits(self, line):
        return is_cleared(line) and line.group and self.day.lines.free_in(line.group) >= abs(line.lots)

    def promise(self):
        return super().promise().changes(self.line, group=None)


class Dispute(PanelJob):
    houses = ("ICE",)

    def suits(self, line):
        return line.kind == "fill" and line.standing == BOOKED and not line.group and self.day.is_todays(line)


class Challenge(Dispute):
    label = "Challenge"

    def promise(self):
        return super().promise().changes(self.line, standing=VOID).may_change(*self.other_legs, standing=VOID)


class AcceptAgain(Dispute):
    label = "Accept again"

    def suits(self, line):
        return line.news == "challenged"

    def promise(self):
        return super().promise().changes(self.line, standing=BOOKED).may_change(*self.other_legs, standing=BOOKED)


class Assign(Dispute):
    label = "Assign"

    def fill_in(self):
        return {"firm": self.any_firm(ours=0), "their_account": any_account(self.dice)}

    def promise(self):
        firm = self.value("firm")
        return effects.assign(super().promise(), self.line, self.deal, firm, self.booking(firm, "their_account"))


class Split(Dispute):
    under = "split/"

    def fill_in(self):
        return self.a_grid(abs(self.deal.lots), ours=0.6, whole=True)

    def promise(self):
        promise, shares = self.within_the_whole().include(super().promise()), list(self.shares(splitting=self.line))
        return effects.split(promise, self.house, self.line, self.deal, shares)
