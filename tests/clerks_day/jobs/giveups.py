"""The give-up ticket, a group's page, and the buttons on a give-up's panel."""

from decimal import Decimal
from unittest.mock import ANY

from tests.clerks_day import effects, reading
from tests.clerks_day.accounts import CODES, UNLISTED, in_any_capitals
from tests.clerks_day.jobs.base import PERCENTAGES, Job, LineJob, is_cleared
from tests.clerks_day.jobs.trades import ClaimTransfer, PanelJob
from tests.clerks_day.lines import BOOKED, OFFERED, VOID
from tests.clerks_day.promises import AnyGroup, Promise


class GiveUpAtOwnPrice(Job):
    weight, pricing = 2, "own"

    def suits(self, line):
        return is_cleared(line) and not line.group and (line.kind == "fill" or self.house == "CME")

    def find(self):
        line = self.day.pick(filter(self.suits, self.day.lines.values()))
        self.number = line and line.number
        return line and (line.firm, f"/new/give-up/?trade={self.house}-{line.number}")

    def fill_in(self):
        rows = list(reading.rows(self.page, ".fills"))
        first = next((row for row in rows if row.number == self.number), rows[0])
        traits = _traits(self.lines[first.number])
        alike = [row for row in rows if row != first and _traits(self.lines[row.number]) == traits]
        ticked = [first, *self.dice.sample(alike, min(len(alike), self.dice.choice([0, 1, 1, 2])))]
        if self.pricing != "average":
            ticked = [
                row for place, row in enumerate(ticked) if not any(self.are_apart(row, each) for each in ticked[:place])
            ]
        typed = {"trade": [f"{self.house}-{row.number}" for row in ticked], "pricing": self.pricing}
        return typed | self.how(sum(row.lots for row in ticked))

    def are_apart(self, *rows):
        """Whether they may make two groups at one price, which the page does not show."""
        one, other = (self.lines[row.number] for row in rows)
        return one.price == other.price and not (one.kind == other.kind == "fill" and one.booking == other.booking)

    def find_button(self):
        return super().find_button() if self.page.tree.cssselect(".fills") else None

    def how(self, lots):
        return self.a_grid(lots) if self.chance(0.75) else {}

    def ticked(self):
        keys = [value for name, value in self.page.tree.get_element_by_id("ticket").form_values() if name == "trade"]
        return [row for row in reading.rows(self.page, ".fills") if f"{self.house}-{row.number}" in keys]

    def marks(self, group):
        promise = self.within_the_whole()
        for row in self.ticked():
            line = self.lines[row.number]
            promise.include(effects.as_shown(line, row.deal)).changes(line, group=group)
        return promise

    def promise(self):
        promise, rows, shares = self.marks(AnyGroup()), self.ticked(), list(self.shares())
        gives = [(rows[0], shares)]
        if cells := list(reading.fit_cells(self.page)):
            at = {row.deal.price: row for row in rows}
            gives = [(at[price], [shares[place]._replace(lots=lots)]) for place, price, lots in cells]
            if [share.lots for share in shares] != [
                sum(n for row, _, n in cells if row == place) for place in range(len(shares))
            ]:
                promise.barred = "the grid does not give each row its lots"
        # Given whole to one other firm, each fill goes by itself.
        elif len(shares) == 1 and shares[0].firm != self.firm and shares[0].lots == sum(row.lots for row in rows):
            gives = [(row, [shares[0]._replace(lots=row.lots)]) for row in rows]
        for row, parts in gives:
            effects.allocate(promise, self.house, self.firm, row.account, row.deal, Decimal(0), parts)
        return promise


class GiveUpByBestFit(GiveUpAtOwnPrice):
    weight, pricing = 2, "fit"

    def how(self, lots):
        return self.a_grid(lots)


class GiveUpAtAverage(GiveUpAtOwnPrice):
    weight, pricing = 3, "average"

    def how(self, lots):
        # Mostly the ID that the page offers, which another open page may offer too.
        named = self.dice.choice([{}, {}, {"average_id": "SAME"}])
        return named | (self.a_grid(lots) if self.chance(0.85) else {})

    def promise(self):
        # At ICE, fills without an ID may be only flagged.
        promise = self.marks(AnyGroup() if self.value("average_id") else ANY)
        shown, rows = reading.terms(self.page, "#preview"), self.ticked()
        if "Rounded price" not in shown:
            return Promise(barred="the page showed no average")
        lots = int(reading.number(shown["Lots in the average"])) * (1 if rows[0].deal.lots > 0 else -1)
        deal = reading.Deal(rows[0].deal.symbol, lots, reading.number(shown["Rounded price"]))
        residual = reading.number(shown.get("Residual") or shown["Residual you pass on"])
        shares = list(self.shares())
        if "Residual" in shown and shares and sum(share.lots for share in shares) <= abs(lots):
            parts = sum(effects.part_of(residual, share.lots, abs(lots), self.house) for share in shares)
            if parts != reading.number(shown.get("Residual you pass on", "0")):
                promise.barred = f"its rows come to {parts} of residual, and it showed {shown}"
        return effects.allocate(promise, self.house, self.firm, rows[0].account, deal, residual, shares)


class MarkForAverage(GiveUpAtAverage):
    """Leaves the group open, for other pages to add to."""

    weight = 1

    def how(self, lots):
        return self.dice.choice([{}, {"average_id": "SAME"}]) | {"complete": False}


class AverageJoinedMeanwhile(GiveUpAtAverage):
    """After its preview, another page puts a fill at another price under the same ID."""

    weight, may_be_refused = 1, True

    def suits(self, line):
        return super().suits(line) and line.firm != self.day.careful_firm and self.twin(line)

    def twin(self, line):
        alike = (each for each in self.day.lines.values() if _traits(each) == _traits(line))
        return next((each for each in filter(super().suits, alike) if each.price != line.price), None)

    def fill_in(self):
        return {"pricing": self.pricing, "shares-0-firm": self.any_firm(ours=0), "shares-0-size": "100%"}

    def meanwhile(self):
        return JoinAverage(self.day, self.twin(self.lines[self.number]), self.value("average_id"))


class JoinAverage(GiveUpAtAverage):
    def __init__(self, day, fill, average_id):
        super().__init__(day)
        self.fill, self.average_id = fill, average_id

    def suits(self, line):
        return line == self.fill

    def fill_in(self):
        return {"pricing": self.pricing, "average_id": self.average_id, "complete": False}


class AverageWithoutId(GiveUpAtAverage):
    """While the firm has an open group, which must not be taken for this one."""

    weight, may_be_refused = 1, True

    def suits(self, line):
        alerts = self.day.feeds.readers[line.firm].groups.values()
        return super().suits(line) and any(each["Typ"] == "12" and each["TransTyp"] != "2" for each in alerts)

    def how(self, lots):
        return self.a_grid(lots) | {"average_id": ""}


def _traits(line):
    return line.firm, line.symbol, line.lots > 0, line.booking.account


class GroupJob(Job):
    def suits(self, group, alert):
        raise NotImplementedError

    def find(self):
        alerts = {number: alert for each in self.day.feeds.readers.values() for number, alert in each.groups.items()}
        marked = (each for each in self.day.lines.values() if each.group and self.suits(each.group, alerts[each.group]))
        line = self.day.pick(marked)
        self.group = line and line.group
        return line and (line.firm, f"/groups/{self.house}/{line.group}/")

    def promise(self):
        return Promise()


class Allocate(GroupJob):
    weight = 2

    def suits(self, group, alert):
        return alert["Typ"] != "12" and self.day.lines.free_in(group)

    def fill_in(self):
        return self.a_grid(int(reading.number(self.page.text("#left"))))

    def promise(self):
        deal, shown = reading.deals(self.page.text("#panel h2"))[0], reading.terms(self.page, "#panel")
        account, residual = shown["Account"].split(" · ")[0], reading.number(shown.get("Residual", "0"))
        return effects.allocate(self.within_the_whole(), self.house, self.firm, account, deal, residual, self.shares())


class CompleteGroup(GroupJob):
    label = "Complete"

    def suits(self, group, alert):
        return alert["Typ"] == "12"


class ReopenGroup(GroupJob):
    label = "Reopen"

    def suits(self, group, alert):
        return alert["Typ"] != "12" and alert["AvgPxGrpID"] and self.day.lines.free_in(group) == int(alert["GrpQty"])


class CancelGroup(GroupJob):
    label = "Cancel group"

    def suits(self, group, alert):
        return not any(each.source == group and each.standing == BOOKED for each in self.day.lines.values())

    def promise(self):
        promise = Promise().changes(*(each for each in self.lines.values() if each.group == self.group), group=None)
        for line in self.lines.standing():
            if line.source == self.group:
                effects.undo(promise, self.lines, line)
        return promise


class ClaimGiveUp(ClaimTransfer):
    kind = "give-up"


class ClaimIntoAccounts(LineJob):
    under, weight = "claim-into-accounts/", 2

    def suits(self, line):
        return line.kind == "give-up" and line.standing == OFFERED and not line.ours

    def fill_in(self):
        lots = abs(self.deal.lots)
        first = self.dice.randint(1, lots)
        by_lots, by_share = [first, lots - first], [f"{each}%" for each in self.dice.choice(PERCENTAGES)]
        sizes = [size for size in self.dice.choice([by_lots, by_lots, by_share]) if size]
        typed = {f"shares-{place}-{name}": "" for place in range(3) for name in ("account", "size")}
        for place, (size, account) in enumerate(zip(sizes, self.dice.sample([*CODES, UNLISTED], 3), strict=False)):
            row = f"shares-{place}-"
            typed |= self.an_account(f"{row}account", row)
            typed |= {f"{row}account": in_any_capitals(self.dice, account), f"{row}size": size}
        return typed

    def promise(self):
        sizes = {place: lots for place in range(3) if (lots := self.page.text(f"#lots-shares-{place}"))}
        rows = [(self.booking_in_row(place, self.line), int(lots)) for place, lots in sizes.items()]
        if sum(lots for _, lots in rows) != abs(self.deal.lots):
            return Promise(barred="the rows do not take every lot")
        shown = self.page.text(".source").partition("residual of")[2]
        promise = effects.as_shown(self.line, self.deal, reading.number(shown or "0"))
        return effects.into_accounts(promise, self.lines, self.line, rows)


class ChangeClaimedAccount(ClaimIntoAccounts):
    under, is_todays = "change-account/", True

    def suits(self, line):
        return is_claimed(line) and not line.group and self.day.is_todays(line) == self.is_todays


class CorrectClaimedAccount(ChangeClaimedAccount):
    under, is_todays = "correct-account/", False


def is_claimed(line):
    return line.kind == "give-up" and line.standing == BOOKED and not line.ours


class RefuseGiveUp(PanelJob):
    label = "Refuse"

    def suits(self, line):
        return line.kind == "give-up" and line.standing == OFFERED and not line.ours and line.news != "refused"


class CancelGiveUp(PanelJob):
    label = "Cancel give-up"

    def suits(self, line):
        return line.kind == "give-up" and line.standing == OFFERED and line.ours

    def promise(self):
        return effects.undo(super().promise(), self.lines, self.line)


class ChangeGiveUp(CancelGiveUp):
    label, weight = "Change", 2

    def fill_in(self):
        lots = {"quantity": self.dice.randint(1, abs(self.line.lots) + 1)}
        firm = {"firm": self.any_firm()}
        return self.dice.choice([lots, self.an_account(), lots | self.an_account(), firm | self.an_account()])

    def promise(self):
        line, [theirs] = self.line, self.lines.ends(self.line)
        firm, lots = self.value("firm"), int(self.value("quantity"))
        cash, signed = effects.in_proportion(line, lots), lots if line.lots > 0 else -lots
        standing = BOOKED if firm == self.firm else OFFERED
        promise = PanelJob.promise(self).changes(line, against=firm, lots=signed, cash=cash, standing=standing)
        taken = {"lots": -signed, "cash": effects.mirrored(cash), "standing": standing}
        if firm == theirs.firm:
            return promise.changes(theirs, booking=self.booking(firm, before=theirs.booking), **taken)
        # The account that the form opened with was the old firm's, and may be dropped.
        booking = self.booking(firm) if self.names_anew("account") else ANY
        promise.changes(theirs, standing=VOID)
        taken |= {"symbol": line.symbol, "price": line.price}
        return promise.adds(firm=firm, against=self.firm, booking=booking, **taken)


class SubAllocate(LineJob):
    under = "sub-allocate/"

    def suits(self, line):
        return is_claimed(line) and not (line.group or line.rows)

    def fill_in(self):
        return self.a_grid(abs(self.deal.lots)) if self.chance(0.8) else {}

    def promise(self):
        line = self.line
        promise = self.within_the_whole().include(effects.as_shown(line, self.deal))
        promise.changes(line, group=AnyGroup())
        account = line.booking.account
        return effects.allocate(promise, self.house, self.firm, account, self.deal, line.cash, self.shares())


class AskReversal(PanelJob):
    label, weight = "Reverse", 2

    def suits(self, line):
        return line.kind == "give-up" and line.standing == BOOKED and line.news != "reversal-asked"


class AnswerReversal(PanelJob):
    # The report's type, which is another for the firm that asked.
    report = "18"

    def suits(self, line):
        told = self.day.feeds.readers[line.firm].allocations.get(line.number)
        return told and told.pick("Stat", "RptTyp") == ("14", self.report)


class AcceptReversal(AnswerReversal):
    label, weight = "Accept reversal", 2

    def promise(self):
        return effects.undo(super().promise(), self.lines, self.line)


class RefuseReversal(AnswerReversal):
    label = "Refuse reversal"


class WithdrawReversal(AnswerReversal):
    label, report = "Withdraw reversal", "17"
