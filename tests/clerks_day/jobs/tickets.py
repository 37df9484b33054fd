"""The transfer ticket, and those that start from a trade."""

from unittest.mock import ANY

from tests.clerks_day import effects, reading
from tests.clerks_day.effects import Share
from tests.clerks_day.families import Families
from tests.clerks_day.jobs.base import Job, LineJob, is_cleared
from tests.clerks_day.lines import ADJUSTMENT, BOOKED, OFFERED, VOID
from tests.clerks_day.market import PRICES
from tests.clerks_day.promises import Fault, Promise


class Ticket(Job):
    def previewed(self):
        """The deal and its cash. A ticket that the preview refuses has only its inputs, if it is sent all the same."""
        if deals := reading.deals(self.page.text("#preview h2")):
            self.require_the_position(deals[0])
            return deals[0], reading.cash(self.page, "#preview")
        inputs = form_inputs(self.page)
        lots = int(inputs["quantity"] or 0) * (1 if inputs["direction"] == "buy" else -1)
        return reading.Deal(inputs["contract"], lots, reading.number(inputs["price"])), ANY

    def require_the_position(self, deal):
        account, before, after = reading.position(self.page)
        booked = (each for each in self.day.lines.values() if each.standing == BOOKED and each.firm == self.firm)
        parts = (part for each in booked if each.symbol == deal.symbol for part in each.parts())
        held = sum(lots for booking, lots, _ in parts if booking.account == account)
        if (before, after) != (held, held + deal.lots):
            raise Fault(f"The preview takes {account} from {before} to {after}. It holds {held}, and this is {deal}.")

    def a_receiver(self):
        firm = self.any_firm()
        return {"opposite_firm": firm, **(self.their_account() if firm == self.firm or self.chance(0.7) else {})}

    def their_account(self):
        return self.an_account("claiming_account", "claiming_")

    def a_residual(self):
        return {"residual": self.dice.choice(["-7.77", "12.5", "0.03"])}

    def their_booking(self, firm):
        return self.booking(firm, "claiming_account", "claiming_")

    def matches_at_once(self, firm):
        return firm == self.firm and (self.house == "ICE" or bool(self.value("auto_accept")))


def form_inputs(page):
    """Those that are disabled too."""
    inputs = page.tree.get_element_by_id("ticket").inputs
    return {name: inputs[name].value for name in ("contract", "direction", "quantity", "price")}


class NewTransfer(Ticket):
    weight = 3

    def find(self):
        return self.dice.choice(self.day.firms), "/new/transfer/"

    def fill_in(self):
        symbol, prices = self.dice.choice(list(PRICES[self.house].items()))
        lots, direction = self.some_lots(), self.dice.choice(["buy", "sell"])
        typed = {"contract": symbol, "direction": direction, "quantity": lots, "price": self.dice.choice(prices)}
        typed |= self.an_account() | self.receivers(lots)
        if self.chance(0.7):
            typed |= self.a_residual() | ({"reason": "APT"} if self.house == "ICE" else {})
        if typed.get("opposite_firm") == self.firm and self.has("auto_accept"):
            typed["auto_accept"] = self.chance(0.5)
        return typed

    def some_lots(self):
        return self.dice.randint(2, 9)

    def receivers(self, lots):
        return self.a_receiver()

    def promise(self):
        (deal, cash), promise, firm = self.previewed(), self.within_the_whole(), self.value("opposite_firm")
        for share in [Share(firm, abs(deal.lots), self.their_booking(firm))] if firm else self.shares():
            part = cash if cash is ANY else cash * share.lots / abs(deal.lots)
            at_once = self.matches_at_once(share.firm)
            effects.transfer(promise, self.firm, deal, part, self.booking(self.firm), share, at_once=at_once)
        return promise


class TransferToSeveral(NewTransfer):
    houses, weight = ("ICE",), 1

    def receivers(self, lots):
        return self.a_grid(lots, whole=True)


class Adjust(NewTransfer):
    """It names a trade whose lots have gone, which only an adjustment may."""

    houses, weight = ("ICE",), 1

    def find(self):
        self.trade = self.day.pick(each for each in self.day.lines.values() if is_cleared(each) and each.group)
        return self.trade and (self.trade.firm, "/new/transfer/")

    def fill_in(self):
        trade, direction = self.trade, "sell" if self.trade.lots > 0 else "buy"
        typed = {"contract": trade.symbol, "direction": direction, "quantity": abs(trade.lots), "price": trade.price}
        adjusts = {"reason": "ADJ", "original_id": trade.number, "execution_id": ADJUSTMENT}
        return typed | adjusts | self.an_account() | self.a_receiver()

    def their_booking(self, firm):
        return ANY if firm == self.trade.against else super().their_booking(firm)


class ChangeTransfer(Ticket, LineJob):
    houses, weight, under = ("CME",), 2, "change/"

    def suits(self, line):
        return line.kind == "transfer" and line.standing == OFFERED and line.ours

    def fill_in(self):
        changes = [
            {"quantity": self.dice.randint(1, 9)},
            {"price": self.dice.choice(PRICES["CME"].get(self.line.symbol, [self.line.price]))},
            self.a_residual(),
            self.a_receiver(),
            self.their_account(),
            self.an_account() if self.has("account") else {},
        ]
        return {name: value for change in self.dice.sample(changes, 2) for name, value in change.items()}

    def promise(self):
        (deal, cash), firm, [theirs] = self.previewed(), self.value("opposite_firm"), self.lines.ends(self.line)
        ours = self.booking(self.firm, before=self.line.booking)
        promise = Promise().changes(self.line, against=firm, cash=cash, booking=ours, **deal._asdict())
        mirrored = {**deal._replace(lots=-deal.lots)._asdict(), "cash": effects.mirrored(cash)}
        # A proposal that was not typed again may be dropped, or be what an earlier clerk chose.
        proposed = self.their_booking(firm) if self.names_anew("claiming_account") else ANY
        if self.line.source and self.lines[self.line.source].against == firm:
            proposed = ANY
        if firm == theirs.firm:
            # The claiming firm's own choice of account stands.
            return promise.changes(theirs, **mirrored).may_change(theirs, booking=proposed)
        promise.changes(theirs, standing=VOID)
        return promise.adds(firm=firm, against=self.firm, standing=OFFERED, booking=proposed, **mirrored)


class Offset(Ticket, LineJob):
    """Clerks also try it on trades whose lots have gone, by a link that was drawn earlier."""

    def suits(self, line):
        return is_cleared(line) and (not line.group or self.chance(0.2))

    def check_page(self):
        """It offers what is left. Where the firm has the lots in several lines, any may be the one that lost some."""
        line = self.line
        others = [each for each in Families(self.lines).of(line) if each != line]
        if any(each.lots * line.lots > 0 for each in others) or line.source or line.reverses:
            return
        gone = line.marked + sum(abs(each.lots) for each in others if each.standing != VOID)
        if line.against != self.firm and int(self.value("quantity") or 0) != max(0, abs(line.lots) - gone):
            raise Fault(f"The ticket offers {self.value('quantity')} lots, and {gone} have gone of\n  {line}")

    def some_lots(self):
        takes_all = self.value("quantity") and self.chance(0.4)
        return {} if takes_all else {"quantity": self.dice.randint(1, abs(self.line.lots))}

    def offsets(self, firm, booking, *, at_once):
        deal, cash = self.previewed()
        ours, share = self.booking(self.firm, before=self.line.booking), Share(firm, abs(deal.lots), booking)
        return effects.transfer(Promise(), self.firm, deal, cash, ours, share, at_once=at_once)

    def require_its_part_of_the_cash(self):
        deal, cash = self.previewed()
        if cash is not ANY and effects.in_proportion(self.line, abs(deal.lots)) != -cash:
            raise Fault(f"The preview has {cash} of cash go with {abs(deal.lots)} lots of\n  {self.line}")


class Transfer(Offset):
    weight, under = 3, "transfer/"

    def fill_in(self):
        return self.some_lots() | self.a_receiver()

    def promise(self):
        firm = self.value("opposite_firm")
        # Aimed back at the same firm it may be a reversal, which goes where that firm holds the lots.
        booking = ANY if firm == self.line.against else self.their_booking(firm)
        return self.offsets(firm, booking, at_once=self.matches_at_once(firm))


class Reverse(Offset):
    weight, under = 2, "reverse/"

    def fill_in(self):
        return self.some_lots()

    def promise(self):
        self.require_its_part_of_the_cash()
        holders = effects.WhereHeld(self.day.lines, self.line)
        return self.offsets(self.line.against, holders, at_once=self.matches_at_once(self.line.against))


class ReversePartWithResidual(Reverse):
    weight = 1

    def suits(self, line):
        return super().suits(line) and line.cash and abs(line.lots) > 1

    def fill_in(self):
        return {"quantity": self.dice.randint(1, abs(self.line.lots) - 1)}


class CorrectAccount(Offset):
    weight, under = 2, "correct-account/"

    def suits(self, line):
        return super().suits(line) and not self.day.is_todays(line)

    def fill_in(self):
        return self.some_lots() | self.their_account()

    def promise(self):
        self.require_its_part_of_the_cash()
        right = self.their_booking(self.firm)
        promise = self.offsets(self.firm, right, at_once=True)
        if all(each[:2] == self.line.booking[:2] for each in right.values):
            promise.barred = "the lots are in that account already"
        return promise
