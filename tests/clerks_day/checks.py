"""What must hold after every step, whatever it was."""

from collections import Counter

from django.db.models import Sum

from console.clearing.models import Posting
from tests.clerks_day.families import Families
from tests.clerks_day.lines import BOOKED, OFFERED, VOID
from tests.clerks_day.promises import Fault


class Checks:
    def __init__(self, lines, accounts):
        self.lines, self.accounts = lines, accounts
        self._symbols = {}

    def run(self):
        self.known_accounts_are_spelled_as_listed()
        self.lots_leave_only_where_they_are()
        self.groups_give_only_what_they_hold()
        self.the_books_are_what_the_messages_say()

    def known_accounts_are_spelled_as_listed(self):
        for line in self.lines.standing():
            for booking, *_ in line.parts():
                known = self.accounts.known(line.firm, booking.account)
                if known and known.account != booking.account:
                    raise Fault(f"A second account was opened for {known.account}.\n  {line}")

    def lots_leave_only_where_they_are(self):
        """No account goes past flat by what names a trade. A firm's own offsets and marks count from their entry."""
        for family, lines in Families(self.lines).members.items():
            held = Counter()
            for line in lines:
                lots = family.sign * line.lots
                if line.standing == BOOKED:
                    held[line.booking[:2]] += lots - line.marked if lots > 0 else lots + line.marked
                elif line.standing == OFFERED and line.source and line.kind == "transfer":
                    held[line.booking[:2]] += min(lots, 0)
            for account, lots in held.items():
                if lots < 0:
                    story = "".join(f"\n  {line}" for line in lines)
                    raise Fault(f"{-lots} lots leave {family.firm}'s {account} that it does not have.{story}")

    def groups_give_only_what_they_hold(self):
        left = Counter()
        for line in self.lines.values():
            if line.group and line.standing == BOOKED:
                left[line.group, line.booking[:2], line.symbol] += line.marked
            if line.kind == "give-up" and line.ours and line.standing != VOID:
                left[line.source, line.booking[:2], line.symbol] -= abs(line.lots)
        for (group, account, symbol), lots in left.items():
            if lots < 0:
                raise Fault(f"Group {group} gives up {-lots} {symbol} more than it holds in {account}.")

    def the_books_are_what_the_messages_say(self):
        told, booked = Counter(), Counter()
        for line in self.lines.values():
            for booking, lots, cash in line.parts() if line.standing == BOOKED else ():
                place = line.firm, *booking[:2], line.symbol
                told.update({(*place, "lots"): lots, (*place, "cash"): cash})
        sums = Posting.objects.exclude(member=None).values_list("member__code", "account", "origin", "contract")
        for *place, contract, lots, cash in sums.annotate(Sum("quantity"), Sum("residual")):
            place = *place, self._symbol(contract)
            booked.update({(*place, "lots"): lots, (*place, "cash"): cash})
        for place in sorted({*told, *booked}):
            if told[place] != booked[place]:
                raise Fault(f"The FIXML gives {told[place]} and the books have {booked[place]}, for {place}.")

    def _symbol(self, contract):
        if contract not in self._symbols:
            self._symbols[contract] = str(Posting.objects.filter(contract=contract).first().instrument)
        return self._symbols[contract]
