"""Bulk actions: rows are ticked in a list, and the confirmation stays open. Each item is done as shown, or not."""

import re
from decimal import Decimal
from unittest.mock import ANY

from tests.clerks_day import effects, reading
from tests.clerks_day.accounts import CODES, any_account
from tests.clerks_day.effects import Share
from tests.clerks_day.jobs import giveups, tickets, trades
from tests.clerks_day.jobs.base import Job
from tests.clerks_day.lines import ICE_DEFAULT, VOID
from tests.clerks_day.promises import AnyGroup, Either, Fault, Promise


class Bulk(Job):
    verb: str
    # The job that does the same to one item, and knows which are worth trying.
    like: type

    def find(self):
        suitable = list(filter(self.like(self.day).suits, self.day.lines.values()))
        if not (first := self.day.pick(suitable)):
            return None
        others = [each for each in suitable if each.firm == first.firm and each != first][-5:]
        others = self.dice.sample(others, min(len(others), self.dice.randint(0, 2)))
        self.wanted = [each.number for each in (first, *others)]
        return first.firm, f"/{'give-ups' if first.kind == 'give-up' else 'trades'}/?day=all"

    def open(self):
        if not (found := self.find()):
            return False
        self.firm, address = found
        self.clerk = self.who()
        listed = self.clerk.opens(address)
        boxes = {box.get("value"): box.get("data-verbs").split() for box in listed.tree.cssselect("[name=item]")}
        keys = [key for number in self.wanted if self.verb in boxes.get(key := f"{self.house}-{number}", ())]
        if not keys:
            return False
        page = listed.click(listed.tree.cssselect(f"#selection button[value={self.verb}]")[0], item=keys)
        self.address = f"{page.address}?ticked={','.join(keys)}"
        return self.look_at(page)

    def rows(self, page, outcome):
        return [row for row in reading.rows(page, ".outcomes") if row.outcome.startswith(outcome)]

    def promise(self):
        self.to_do = self.rows(self.page, "To do")
        require_tally(self.page, "to do", self.to_do)
        self.promises = {row.number: self.promise_for(self.lines.get(row.number), row) for row in self.to_do}
        return Promise()

    def promise_for(self, line, row):
        return effects.as_shown(line, row.deal)

    def listed_legs(self, number):
        """The other legs of its spread that the confirmation lists."""
        legs = self.lines.legs(self.lines[number]) if number in self.lines else []
        return [each for each in legs if each.number in {row.number for row in self.to_do} - {number}]

    def due(self, answer):
        return self.together(row.number for row in self.rows(answer, "Done"))

    def promises_held(self, answer, approvals):
        """One for each item, in their order, but one may go for all legs of a spread."""
        waiting = [row.number for row in self.rows(answer, "Sent for approval")]
        numbers = waiting if len(waiting) == len(approvals) else [str(each.subject) for each in approvals]
        legs = [number for number in waiting if number not in numbers]
        return {
            approval: self.together([number, *(leg for leg in legs if self.lines[leg] in self.listed_legs(number))])
            for approval, number in zip(approvals, numbers, strict=True)
        }

    def together(self, numbers):
        promise = Promise()
        for number in numbers:
            promise.include(self.promises.get(number) or Promise(barred=f"{number} was not among those to do"))
        return promise

    def check_answer(self, answer, changes):
        done = {row.number for row in self.rows(answer, "Done")}
        require_tally(answer, "went through", [row for row in self.to_do if row.number in done])


def require_tally(page, words, rows):
    found = re.search(rf"(\d+) {words}, ([\d,]+) lot", page.text(".tally"))
    if not found or (int(found[1]), reading.number(found[2])) != (len(rows), sum(row.lots for row in rows)):
        raise Fault(f"The page says “{page.text('.tally')}” of {rows}.")


class BulkClaimTransfers(Bulk):
    verb, like = "claim", trades.ClaimTransfer

    def fill_in(self):
        lines = [self.lines[row.number] for row in self.rows(self.page, "To do")]
        typed = self.an_account() if self.chance(0.7) or not all(each.booking.account for each in lines) else {}
        return typed | ({"only_missing": self.chance(0.5)} if self.has("only_missing") else {})

    def promise_for(self, line, row):
        booking = self.booking(self.firm, before=line.booking)
        has_account = line.booking.account not in ("", ICE_DEFAULT)
        if (has_account and self.value("only_missing")) or "revers" in row.outcome:
            booking = line.booking
        return effects.claim(super().promise_for(line, row), self.lines, line, booking, self.listed_legs(line.number))


class BulkClaimGiveUps(BulkClaimTransfers):
    like = giveups.ClaimGiveUp


class BulkAcceptHeldTrades(BulkClaimTransfers):
    houses, like = ("CME",), trades.AcceptHeldTrade


class BulkCancel(Bulk):
    verb, like = "cancel", trades.CancelTransfer

    def promise_for(self, line, row):
        return effects.undo(super().promise_for(line, row), self.lines, line)


class BulkAcceptReversal(BulkCancel):
    verb, like = "accept-reversal", giveups.AcceptReversal


class BulkChangeAccount(Bulk):
    verb, like = "change-account", trades.ChangeAccount

    def fill_in(self):
        return self.an_account()

    def promise_for(self, line, row):
        return super().promise_for(line, row).changes(line, booking=self.booking(self.firm, before=line.booking))


class BulkChangeClaimedAccount(BulkChangeAccount):
    like = giveups.ChangeClaimedAccount

    def promise_for(self, line, row):
        booking = Either(*(self.booking(self.firm, before=each) for each, *_ in line.parts()))
        return effects.as_shown(line, row.deal).changes(line, booking=booking, rows=())


class BulkCorrectClaimedAccount(BulkChangeClaimedAccount):
    verb, like = "correct-account", giveups.CorrectClaimedAccount


class BulkByPercentages(Bulk):
    def find(self):
        """One of each contract and side, since alike items share their odd lots in a way that no page shows."""
        if found := super().find():
            lines = [self.day.lines[number] for number in reversed(self.wanted)]
            self.wanted = list({(line.symbol, line.lots > 0): line.number for line in lines}.values())
        return found


class BulkClaimIntoAccounts(BulkByPercentages):
    verb, like = "claim-into-accounts", giveups.ClaimIntoAccounts

    def fill_in(self):
        accounts = {f"shares-{place}-account": code for place, code in enumerate(self.dice.sample(CODES, 2))}
        return accounts | {"shares-0-size": "50%", "shares-1-size": "50%"}

    def promise_for(self, line, row):
        """The odd lot goes to the first row."""
        halves = enumerate((row.lots - row.lots // 2, row.lots // 2))
        rows = [(self.booking_in_row(place, line), lots) for place, lots in halves if lots]
        return effects.into_accounts(super().promise_for(line, row), self.lines, line, rows)


class BulkOffset(Bulk):
    def offsets(self, line, row, firm, booking, cash, *, at_once=False):
        deal, at_once = row.deal._replace(lots=-row.deal.lots), at_once or (firm == self.firm and self.house == "ICE")
        share = Share(firm, row.lots, booking)
        return effects.transfer(Promise(), self.firm, deal, cash, line.booking, share, at_once=at_once)

    def its_cash(self, line, row):
        return effects.mirrored(effects.in_proportion(line, row.lots))


class BulkTransfer(BulkOffset):
    verb, like = "transfer", tickets.Transfer

    def fill_in(self):
        return {"to_firm": self.any_firm(), "their_account": any_account(self.dice)}

    def promise_for(self, line, row):
        firm = self.value("to_firm")
        booking = ANY if firm == line.against else self.booking(firm, "their_account")
        return self.offsets(line, row, firm, booking, Decimal(0))


class BulkReverse(BulkOffset):
    verb, like = "reverse", tickets.Reverse

    def promise_for(self, line, row):
        return self.offsets(line, row, line.against, effects.WhereHeld(self.day.lines, line), self.its_cash(line, row))


class BulkCorrectAccount(BulkOffset):
    verb, like = "correct-account", tickets.CorrectAccount

    def fill_in(self):
        return self.an_account()

    def promise_for(self, line, row):
        return self.offsets(line, row, self.firm, self.booking(self.firm), self.its_cash(line, row), at_once=True)


class BulkGiveUp(BulkTransfer):
    verb = "mark"

    def promise_for(self, line, row):
        firm, promise = self.value("to_firm"), effects.as_shown(line, row.deal)
        share = Share(firm, row.lots, self.booking(firm, "their_account"))
        if firm == self.firm and self.house == "ICE":
            return promise.changes(line, booking=self.booking(firm, "their_account", before=line.booking))
        promise.changes(line, group=AnyGroup())
        return effects.allocate(promise, self.house, self.firm, row.account, row.deal, Decimal(0), [share])


class BulkAllocate(Bulk):
    verb = "allocate"

    def find(self):
        one = giveups.Allocate(self.day)
        if not (found := one.find()):
            return None
        groups = dict.fromkeys(each.group for each in self.day.lines.values() if each.group and each.firm == found[0])
        self.wanted = list(dict.fromkeys([one.group, *list(groups)[-2:]]))
        return found[0], "/groups/?day=all"

    def fill_in(self):
        row = "shares-0-"
        return {f"{row}firm": self.any_firm(), f"{row}size": "100%", **self.an_account(f"{row}account", row)}

    def promise_for(self, line, row):
        """The confirmation shows no residual."""
        [share] = self.shares()
        shares = [share._replace(lots=row.lots)]
        return effects.allocate(Promise(), self.house, self.firm, row.account, row.deal, ANY, shares)


class BulkSplit(BulkByPercentages):
    houses, verb, like = ("ICE",), "split", trades.Split

    def fill_in(self):
        typed = {}
        for row, firm in ("shares-0-", self.firm), ("shares-1-", self.any_firm(ours=0.5)):
            typed |= {f"{row}firm": firm, f"{row}size": "50%", **self.an_account(f"{row}account", row)}
        return typed

    def promise_for(self, line, row):
        """The odd lot goes to the first row."""
        halves = zip(self.shares(splitting=line), (row.lots - row.lots // 2, row.lots // 2), strict=True)
        shares = [share._replace(lots=lots) for share, lots in halves if lots]
        return effects.split(super().promise_for(line, row), self.house, line, row.deal, shares)


class BulkChallenge(Bulk):
    houses, verb, like = ("ICE",), "challenge", trades.Challenge

    def promise_for(self, line, row):
        return super().promise_for(line, row).changes(line, standing=VOID)


class BulkAssign(BulkTransfer):
    houses, verb, like = ("ICE",), "assign", trades.Assign

    def promise_for(self, line, row):
        firm = self.value("to_firm")
        booking = self.booking(firm, "their_account")
        return effects.assign(effects.as_shown(line, row.deal), line, row.deal, firm, booking)
