"""What a page said that its button would do, and whether that is what happened."""

from dataclasses import dataclass, field
from decimal import Decimal

TERMS = ("firm", "against", "symbol", "lots", "price", "cash", "booking", "rows", "standing", "group")


class Fault(AssertionError):
    pass


class Either:
    def __init__(self, *values):
        self.values = values

    def __eq__(self, other):
        return any(value == other for value in self.values)

    def __repr__(self):
        return " or ".join(map(str, self.values))


class AnyGroup:
    def __eq__(self, other):
        return other is not None

    def __repr__(self):
        return "any"


@dataclass(eq=False)
class About:
    """A share of cash, where the page leaves the odd cents open."""

    amount: Decimal
    cents: int

    def __eq__(self, other):
        return abs(other - self.amount) * 100 <= self.cents


@dataclass
class Promise:
    """The terms that each line will have. Those that are not named stay as they are, and so do all other lines."""

    new: list = field(default_factory=list)
    changed: dict = field(default_factory=dict)
    # What may happen to further lines, depending on what the page cannot know.
    optional: dict = field(default_factory=dict)
    # Why it must do nothing.
    barred: str = ""

    def adds(self, **terms):
        self.new.append({"group": None, **terms})
        return self

    def changes(self, *lines, **terms):
        for line in lines:
            self.changed.setdefault(line.number, {}).update(terms)
        return self

    def may_change(self, *lines, **terms):
        for line in lines:
            self.optional.setdefault(line.number, {}).update(terms)
        return self

    def include(self, other):
        self.new += other.new
        self.changed |= other.changed
        self.optional |= other.optional
        self.barred = self.barred or other.barred
        return self

    def check(self, changes, lines):
        """`changes` has each line that a message was about, before and after. `lines` has all, as they were before."""
        if self.barred:
            raise Fault(f"It went through, though {self.barred}.")
        untold = {number: (lines[number], lines[number]) for number in self.changed if number not in changes}
        for number, (before, after) in (changes | untold).items():
            if before and (wrong := differences(after, self._expected(before))):
                raise Fault(f"Line {number} is not as the page showed: {wrong}.\n  was {before}\n  is  {after}")
        new = [after for before, after in changes.values() if not before]
        if not pair_off(new, self.new):
            unmade = [each for each in self.new if all(differences(line, each) for line in new)]
            unshown = [line for line in new if all(differences(line, each) for each in self.new)]
            listed = [*(f"  shown {_in_words(each)}" for each in unmade), *(f"  made  {each}" for each in unshown)]
            raise Fault("\n".join([f"It showed {len(self.new)} new lines, and made {len(new)} that differ.", *listed]))

    def _expected(self, line):
        optional = self.optional.get(line.number, {})
        either = {name: Either(value, getattr(line, name)) for name, value in optional.items()}
        return terms_of(line) | either | self.changed.get(line.number, {})


def terms_of(line):
    return {name: getattr(line, name) for name in TERMS}


def differences(line, terms):
    wrong = (name for name, value in terms.items() if value != getattr(line, name))
    return ", ".join(f"{name} {getattr(line, name)} for {terms[name]}" for name in wrong)


def pair_off(lines, promised):
    if not (lines and promised):
        return not (lines or promised)
    fitting = (place for place, terms in enumerate(promised) if not differences(lines[0], terms))
    return any(pair_off(lines[1:], promised[:place] + promised[place + 1 :]) for place in fitting)


def _in_words(terms):
    return ", ".join(f"{name} {value}" for name, value in terms.items())
