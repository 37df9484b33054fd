"""A second clerk's decision, and a firm's claim rule."""

from tests.clerks_day import reading
from tests.clerks_day.accounts import any_account
from tests.clerks_day.jobs.base import Job
from tests.clerks_day.jobs.tickets import NewTransfer
from tests.clerks_day.lines import BOOKED
from tests.clerks_day.promises import Fault, Promise, differences, terms_of

APPROVAL_ABOVE = 5


class LargeTransfer(NewTransfer):
    def find(self):
        return self.day.careful_firm, "/new/transfer/"

    def some_lots(self):
        return APPROVAL_ABOVE + 1


class Approve(Job):
    """It must do what the first clerk's page showed, and the second clerk's page must show those lots and prices."""

    label, weight = "Approve", 4

    def find(self):
        if not self.day.approvals:
            return None
        self.approval, self.asked = self.dice.choice(list(self.day.approvals.items()))
        # Now and then it is left for another page to decide too.
        if self.chance(0.85):
            del self.day.approvals[self.approval]
        return self.approval.member.code, f"/approvals/{self.approval.pk}/"

    def who(self):
        return next(each for each in self.day.clerks[self.firm] if each.name != self.approval.asked_by)

    def promise(self):
        return self.asked

    def check_answer(self, answer, changes):
        super().check_answer(answer, changes)
        shown = {(each.symbol, abs(each.lots), each.price) for each in reading.deals(self.page.text("#panel"))}
        for before, line in changes.values():
            moved = not before or differences(line, terms_of(before) | {"group": line.group})
            if moved and line.firm == self.firm and (line.symbol, abs(line.lots), line.price) not in shown:
                raise Fault(f"The second clerk was shown {shown}, and not\n  {line}")


class DeclineApproval(Approve):
    label, weight = "Decline", 1

    def promise(self):
        return Promise(barred="it was declined")

    def succeeded(self, answer, changes):
        return bool(answer.text(".notice.success"))


class SetRule(Job):
    """One firm has a rule, which its clerks keep changing."""

    def find(self):
        return self.day.rule.firm, self.day.rule.address

    def fill_in(self):
        rule = {"name": "Usual", "into_account": any_account(self.dice) if self.chance(0.8) else ""}
        if not self.day.reached["claimed by rule"]:
            return rule | {"kind": "", "most_lots": "", "answer": "claim", "into_account": any_account(self.dice)}
        return rule | {
            "kind": self.dice.choice(["", "", "give-up", "transfer"]),
            "most_lots": self.dice.choice(["", 3, 5]),
            "answer": self.dice.choice(["claim"] * 4 + ["reject", "leave"]),
        }

    def promise(self):
        return Promise(barred="saving a rule moves nothing")

    def succeeded(self, answer, changes):
        if saved := answer.address == "/rules/":
            self.day.rule.saved(answer, self.value("into_account"))
        return saved


class Rule:
    def __init__(self, firm, accounts):
        self.firm, self.accounts = firm, accounts
        self.address, self.account = "/rules/new/", ""

    def saved(self, rules, account):
        [self.address] = {each.get("href") for each in rules.tree.cssselect("#main tbody a[href^='/rules/']")}
        self.account = account

    def promise(self, changes, earlier):
        """It claims offers as they stand, into its account. A reversal stays in the account that holds the lots."""
        promise = Promise()
        for offer, after in changes.values():
            promise.may_change(offer, standing=BOOKED)
            claimed = offer.firm == self.firm and after.news == "claimed" and not offer.ours
            if claimed and not offer.reverses:
                # In one that was alleged before, a clerk may have chosen the account.
                expect = promise.may_change if offer.number in earlier else promise.changes
                expect(offer, booking=self.accounts.booking(self.firm, self.account, before=offer.booking))
        return promise
