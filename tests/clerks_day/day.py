"""The machine: whose turn it is, and what is checked after it."""

from collections import Counter
from copy import copy
from random import Random

from console.engine.end_of_day import end_day
from console.office.models import Approval
from console.reference.models import House, User
from tests.browsing import Browser
from tests.clerks_day.accounts import Accounts
from tests.clerks_day.checks import Checks
from tests.clerks_day.jobs import JOBS
from tests.clerks_day.jobs.office import APPROVAL_ABOVE, Rule
from tests.clerks_day.lines import BOOKED, OFFERED, VOID, Feeds, Lines
from tests.clerks_day.market import Market
from tests.clerks_day.promises import Promise, differences, terms_of

OPEN_PAGES = 5
CLICKS_A_DAY = 45
# After that many, the contracts would start to expire.
MAX_DAYS = 20
EVENTS = ["order", "spread", "end of day", "claimed by rule", "sent twice", "stale page refused"]


class Clerk(Browser):
    def __init__(self, desk, place):
        self.name = f"clerk{place}-of-{desk.code}"
        super().__init__(User.objects.create(username=self.name, firm=desk.member.firm, role="clerk"))


class Day:
    """The second of its three firms has a claim rule, and the third asks for a second clerk."""

    def __init__(self, seed, desks, platform):
        self.dice, self.house = Random(seed), platform.member.house_id
        self.firms = [desk.code for desk in desks]
        self.clerks = {desk.code: [Clerk(desk, 1), Clerk(desk, 2)] for desk in desks}
        self.accounts, self.feeds, self.market = Accounts(desks), Feeds(desks), Market(self, platform)
        self.lines, self.checks = self.feeds.lines, Checks(self.feeds.lines, self.accounts)
        self.rule = Rule(self.firms[1], self.accounts)
        self.careful_firm = self.firms[2]
        desks[2].member.firm.approval_above = APPROVAL_ABOVE
        desks[2].member.firm.save()

        self.jobs = [job for job in JOBS if self.house in job.houses]
        self.pages, self.trail = [], []
        # What the first clerk's page promised, for each request that waits for a second.
        self.approvals, self._last_approval = {}, 0
        self.clicks, self.days, self.reached = 0, 0, Counter()
        # The day on which each line was booked, and the lines that have lately changed.
        self._booked_on, self._recent = {}, []

    @property
    def missing(self):
        """What has not yet been done with success."""
        wanted = [*(job.__name__ for job in self.jobs), *EVENTS]
        return [each for each in wanted if not self.reached[each]]

    def step(self):
        if self.clicks >= CLICKS_A_DAY * (self.days + 1) and self.days < MAX_DAYS:
            self.end_the_day()
        elif self.market.reported < 4 + self.clicks // 6:
            self.trade()
        elif len(self.pages) < OPEN_PAGES:
            self.open_a_page()
        else:
            job = self.dice.choice(self.pages)
            (self.send if job.promised else self.fill_in)(job)

    def trade(self):
        report = self.market.spread if self.dice.random() < 0.35 else self.market.order
        self.trail.append(f"The platform reports: {report.__name__}")
        self.judge(report())
        self.reached[report.__name__] += 1

    def end_the_day(self):
        """Offers may lapse, and what was challenged comes back."""
        self.trail.append("The day ends")
        offers = [each for each in self.lines.values() if each.standing == OFFERED]
        challenged = [each for each in self.lines.values() if each.news == "challenged"]
        end_day(self.house, House.objects.get(code=self.house).business_date)
        self.judge(Promise().may_change(*offers, standing=VOID).changes(*challenged, standing=BOOKED))
        self.days += 1
        self.reached["end of day"] += 1

    def open_a_page(self):
        wanted = set(self.missing) - {type(job).__name__ for job in self.pages}
        if (untried := [job for job in self.jobs if job.__name__ in wanted]) and self.dice.random() < 0.4:
            kind = self.dice.choice(untried)
        else:
            [kind] = self.dice.choices(self.jobs, [job.weight for job in self.jobs])
        while kind and not self.open(kind(self)):
            kind = JOBS[kind]

    def open(self, job):
        if opened := job.open():
            self.trail.append(f"{job} opened")
            self.pages.append(job)
            job.check_page()
        return opened

    def fill_in(self, job):
        job.type()
        self.trail.append(f"{job} filled in: {job.typed}")
        job.promised = job.promise()
        if (other := job.meanwhile()) and self.open(other):
            self.fill_in(other)
            self.send(other)

    def send(self, job):
        self.pages.remove(job)
        self.trail.append(f"{job} sent{' again' * job.sent}")
        self.clicks += 1
        stale = job.number and job.lines[job.number] != self.lines[job.number]
        answer = job.send()
        self.trail[-1] += f": {answer.text('.notice, .errorlist, .tally')}"

        held = list(Approval.objects.filter(pk__gt=self._last_approval).order_by("pk"))
        self._last_approval = held[-1].pk if held else self._last_approval
        self.approvals |= job.promises_held(answer, held)
        changes = self.judge(Promise(barred="this page had gone through before") if job.done else job.due(answer))
        if changes is not None:
            job.check_answer(answer, changes)
        succeeded = job.succeeded(answer, changes)
        self.reached[type(job).__name__] += succeeded or job.may_be_refused
        if succeeded:
            job.done = True
        elif not (held or job.done):
            self.reached["stale page refused"] += bool(stale)
            self.try_again(job, answer)
        self.reached["sent twice"] += job.sent
        if not job.sent and self.dice.random() < 0.1:
            job.sent = True
            self.pages.append(job)

    def try_again(self, job, answer):
        """A page that comes back may be sent as it now stands. After a warning, it mostly is."""
        again, likely = copy(job), 0.7 if answer.text(".notice.warning[role=alert]") else 0.25
        if answer.text(".notice[role=alert]") and self.dice.random() < likely and again.look_at(answer):
            self.trail.append(f"{job} came back, and stays open")
            again.sent, again.promised = False, again.promise()
            self.pages.append(again)

    def judge(self, promise):
        """Returns what the step changed, or None if it did nothing."""
        before = Lines(self.lines)
        changes, by_rule = self.feeds.read()
        for was, line in [*(changes or {}).values(), *by_rule.values()]:
            if not was or differences(line, terms_of(was)):
                self.trail.append(f"    {line}")
                self._recent.append(line.number)
            if line.standing == BOOKED:
                self._booked_on.setdefault(line.number, self.days)
        if changes is not None:
            promise.check(changes, before)
        self.rule.promise(by_rule, before).check(by_rule, before)
        self.reached["claimed by rule"] += any(line.standing == BOOKED for _, line in by_rule.values())
        self.checks.run()
        return changes

    # What helps clerks to find work.

    def pick(self, lines):
        """Often one that others are busy with, so that pages go stale."""
        lines, busy = list(lines), {job.number for job in self.pages if job.number}
        near = {self.lines[number].match for number in [*busy, *self._recent[-12:]]}
        weights = [(12 if each.number in busy else 8 if each.match in near else 1) for each in lines]
        return self.dice.choices(lines, weights)[0] if lines else None

    def is_todays(self, line):
        return self._booked_on.get(line.number) == self.days
