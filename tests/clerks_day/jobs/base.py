"""What all jobs share: opening a page, typing as clerks do, and reading the inputs back."""

from unittest.mock import ANY

from tests.browsing import form_of
from tests.clerks_day import reading
from tests.clerks_day.accounts import any_account, in_any_capitals
from tests.clerks_day.effects import Share
from tests.clerks_day.lines import BOOKED, Lines
from tests.clerks_day.promises import Either, Fault, Promise

PERCENTAGES = [[100], [50], [50, 50], [60, 40], [33, 33, 34], [55, 55]]


class Job:
    """One page in one clerk's browser. It is opened, filled in and sent in three steps."""

    houses = ("CME", "ICE")
    # How often it is chosen.
    weight = 1
    # Whether it counts as done though it was refused.
    may_be_refused = False
    # The label of its button on a panel. Without one, it sends the page's ticket.
    label = None

    def __init__(self, day):
        self.day, self.dice, self.house = day, day.dice, day.house
        # The line that it is about, if there is one.
        self.number = None
        self.typed, self.promised, self.sent, self.done = {}, None, False, False

    def __str__(self):
        return f"{self.clerk.name}: {type(self).__name__} at {self.address}"

    def find(self):
        """The firm that has such work, and the address for it. None if no firm has."""
        raise NotImplementedError

    def fill_in(self):
        """What the clerk types, by the inputs' names."""
        return {}

    def promise(self):
        """What the page now says that its button will do."""
        raise NotImplementedError

    def open(self):
        if not (found := self.find()):
            return False
        self.firm, self.address = found
        self.clerk = self.who()
        return self.look_at(self.clerk.opens(self.address))

    def who(self):
        return self.dice.choice(self.day.clerks[self.firm])

    def look_at(self, page):
        """Whether the page has the job's button. What it does not print, the clerk knows from the lists as they are."""
        self.page, self.lines = page, Lines(self.day.lines)
        self.button = self.find_button()
        return self.button is not None

    def find_button(self):
        if self.label is None:
            on_page = self.page.address.partition("?")[0] == self.address.partition("?")[0]
            return next(iter(self.page.tree.cssselect("#ticket button.go") if on_page else ()), None)
        for button in self.page.tree.cssselect("#panel .buttons > button"):
            if reading.words(button) in self.label.split("|") and not any(button.iterancestors("dialog")):
                dialog = button.get("data-opens")
                return self.page.tree.cssselect(f"#{dialog} button.go")[0] if dialog else button
        return None

    def check_page(self):
        """As it was opened."""

    def type(self):
        self.drawn = dict(form_of(self.button).form_values())
        self.typed = self.fill_in()
        self.page.types(form_of(self.button), **self.typed)

    def meanwhile(self):
        """Another job, which is done from start to end as soon as this one is filled in."""
        return

    def send(self):
        return self.page.click(self.button)

    def due(self, answer):
        """The promise that the click must have kept, if it did anything."""
        return self.promised

    def promises_held(self, answer, approvals):
        """What a second clerk's approval must do."""
        return dict.fromkeys(approvals, self.promised)

    def succeeded(self, answer, changes):
        return changes is not None

    def check_answer(self, answer, changes):
        if errors := answer.text(".notice.error, .errorlist"):
            raise Fault(f"It went through, and the page says “{errors}”")

    # What clerks type.

    def value(self, name):
        return dict(form_of(self.button).form_values()).get(name, "")

    def has(self, name):
        return any(each.name == name and "disabled" not in each.attrib for each in form_of(self.button).inputs)

    def chance(self, share):
        return self.dice.random() < share

    def any_firm(self, ours=0.1):
        others = [each for each in self.day.firms if each != self.firm]
        return self.firm if self.chance(ours) else self.dice.choice(others)

    def an_account(self, name="account", prefix=""):
        """Now and then with an origin or CTI that is chosen on purpose, which is one that the form did not have."""
        typed = {name: any_account(self.dice)}
        for field, values in (f"{prefix}origin", ["customer", "house"]), (f"{prefix}cti", ["1", "2", "4"]):
            if self.has(field) and self.chance(0.12):
                typed[field] = self.dice.choice([each for each in values if each != self.value(field)])
        return typed

    def the_same_account(self):
        retyped = self.has("account") and self.value("account") and self.chance(0.3)
        return {"account": in_any_capitals(self.dice, self.value("account"))} if retyped else {}

    def a_grid(self, lots, ours=0.1, *, whole=False):
        """Rows for so many lots, or for some of them."""
        if self.chance(0.4):
            sizes = [f"{each}%" for each in self.dice.choice(PERCENTAGES)]
        else:
            total = lots if whole or self.chance(0.6) else self.dice.randint(1, lots)
            first = self.dice.randint(1, total)
            sizes = [size for size in (first, total - first) if size]
        typed = {}
        for place, size in enumerate(sizes):
            row, firm = f"shares-{place}-", self.any_firm(ours)
            typed |= {f"{row}firm": firm, f"{row}size": size}
            if firm == self.firm or self.chance(0.7):
                typed |= self.an_account(f"{row}account", row)
        return typed

    # What that should come to.

    def names_anew(self, name):
        return self.value(name).casefold() != self.drawn.get(name, "").casefold()

    def booking(self, firm, name="account", prefix="", before=None):
        chosen = (self.typed.get(f"{prefix}{field}") for field in ("origin", "cti"))
        return self.day.accounts.booking(firm, self.value(name), *chosen, before=before)

    def shares(self, splitting=None):
        """The grid's rows, with the lots that the page worked out for each."""
        for place in range(3):
            row = f"shares-{place}-"
            if (firm := self.value(f"{row}firm")) and (lots := self.page.text(f"#lots-shares-{place}")):
                before = splitting.booking if splitting and firm == self.firm else None
                # A part that stays in the trade's own account may keep the trade's origin and CTI.
                either = (self.booking(firm, f"{row}account", row, each) for each in (None, before))
                yield Share(firm, int(reading.number(lots)), Either(*either))

    def booking_in_row(self, place, line):
        """For a grid of the firm's own accounts. One that the line is in already keeps its origin and CTI."""
        row = f"shares-{place}-"
        present = (
            each for each, *_ in line.parts() if each.account.casefold() == self.value(f"{row}account").casefold()
        )
        return self.booking(self.firm, f"{row}account", row, next(present, None))

    def within_the_whole(self):
        """A promise to add to, barred if the grid asks for more than there is."""
        sizes = [self.value(f"shares-{place}-size") for place in range(3)]
        over = sum(int(size[:-1]) for size in sizes if size.endswith("%")) > 100
        return Promise(barred="the percentages are more than 100" if over else "")


class LineJob(Job):
    """About one of the firm's trades or give-ups."""

    # The page under the line's own, if the job has one.
    under = ""

    def suits(self, line):
        raise NotImplementedError

    def find(self):
        if not (line := self.day.pick(filter(self.suits, self.day.lines.values()))):
            return None
        self.number = line.number
        kind = "give-ups" if line.kind == "give-up" else "trades"
        return line.firm, f"/{kind}/{self.house}/{line.number}/{self.under}"

    @property
    def line(self):
        return self.lines[self.number]

    @property
    def deal(self):
        return reading.deals(self.page.text(".source" if self.under else "#panel h2"))[0]

    @property
    def cash(self):
        return ANY if self.under else reading.cash(self.page, "#panel")

    @property
    def other_legs(self):
        pairs = zip(self.page.texts("#panel dl.terms dt"), self.page.texts("#panel dl.terms dd"), strict=True)
        return [self.lines[text.partition(":")[0]] for name, text in pairs if name == "Other leg"]


def is_cleared(line):
    return line.standing == BOOKED and line.kind != "give-up"
