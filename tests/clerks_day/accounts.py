"""The firms' lists of accounts, and how one that is typed should be booked."""

from unittest.mock import ANY

from console.reference.models import Account
from tests.clerks_day.lines import Booking
from tests.clerks_day.promises import Either

# Every firm has these codes, each with other terms than at the next firm, so that the wrong firm's list shows.
CODES = ["FUND", "Pension", "OWN-BOOK"]
TERMS = [("customer", "4"), ("customer", "1"), ("house", "2")]
UNLISTED = "Walk-in"


class Accounts:
    def __init__(self, desks):
        self.lists = {}
        for place, desk in enumerate(desks):
            turned = TERMS[place:] + TERMS[:place]
            listed = [Booking(code, *terms) for code, terms in zip(CODES, turned, strict=True)]
            self.lists[desk.code] = {each.account.casefold(): each for each in listed}
            for code, origin, cti in listed:
                Account.objects.create(member=desk.member, code=code, name=code, origin=origin, cti=int(cti))

    def known(self, firm, typed):
        return self.lists[firm].get(typed.casefold())

    def booking(self, firm, typed, origin=None, cti=None, before=None):
        """`origin` and `cti` are those that the clerk chose, and `before` is where the lots were until now."""
        known = self.known(firm, typed or "")
        if before and before.account and (not typed or typed == before.account):
            usual = [before]
        elif before and known and known.account == before.account:
            usual = [before, known]
        else:
            usual = [known or Booking(typed or ANY, ANY, ANY)]
        return Either(*(Booking(each.account, origin or each.origin, cti or each.cti) for each in usual))


def in_any_capitals(dice, code):
    return dice.choice([str, str.lower, str.upper, str.title, str.swapcase])(code) if code in CODES else code


def any_account(dice):
    return in_any_capitals(dice, dice.choice([*CODES * 3, UNLISTED]))
