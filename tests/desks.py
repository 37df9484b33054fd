"""A firm in a test: its program, which uses the API, and its clerk, who uses the screens."""

from collections import Counter
from functools import cached_property

from django.apps import apps
from django.db import connection
from django.test import Client

from console.clearing.models import Execution, Posting
from console.reference.models import ApiKey, Member, User
from tests import xml
from tests.browsing import Browser


class Desk:
    def __init__(self, code):
        self.code, self.member = code, Member.objects.get(code=code)
        self.key = ApiKey(member=self.member).issue()
        self.api = Client(headers={"Authorization": f"Bearer {self.key}"})

    def post(self, body, **headers):
        return self.api.post("/api/v1/fixml", body, "application/xml", headers=headers)

    def sends(self, *messages, **headers):
        answer = self.post(xml.tag("FIXML", xml.tag("Batch", *messages)), **headers)
        assert answer.status_code == 200, answer.content
        return xml.messages_in(answer.content)

    def does(self, message):
        """Sends what must be accepted, and returns the first answer."""
        answer = self.sends(message)[0]
        assert not answer.refusal
        return answer

    def is_refused(self, message):
        """Sends what must be refused, and checks that it changed nothing and reached nobody else."""
        before = books(), messages_to_others(self.member)
        [answer] = self.sends(message)
        assert answer.refusal, answer
        assert (books(), messages_to_others(self.member)) == before
        return answer

    def feed(self):
        return xml.messages_in(self.api.get("/api/v1/fixml?limit=20000").content)

    @property
    def last(self):
        return self.feed()[-1]

    @property
    def last_trade(self):
        """The last trade report, since a day's end puts position reports after it."""
        return [each for each in self.feed() if each.kind == "TrdCaptRpt"][-1]

    def received(self):
        """The type of each message in the feed. A refusal is "no"."""
        entries = self.member.journal.filter(direction="out").order_by("number")
        return [entry.event_type or "no" for entry in entries]

    def id_of(self, trade):
        """This firm's own ID for the trade that any firm's message is about."""
        own = (each for each in reversed(self.feed()) if each["MtchID"] == trade["MtchID"])
        return next(each["TrdID"] or each["Alloc/IndAllocID2"] for each in own)

    def about(self, action, trade, *contract, **terms):
        """A message about the trade, under this firm's own ID for it."""
        return xml.trade_report(action, *contract, **{"TrdID": self.id_of(trade), **terms})

    def transfers(self, *contract, **terms):
        return self.does(xml.transfer(*contract, **terms))

    def claims(self, trade, account="BIRCH-1", **terms):
        return self.does(self.about("22", trade, account=account, **terms))

    def rejects(self, trade, **terms):
        return self.does(self.about("23", trade, **terms))

    def updates(self, trade, *contract, **terms):
        return self.does(self.about("20", trade, *contract, **terms))

    def cancels(self, trade):
        return self.does(self.about("10", trade))

    def fills(self, contract=xml.MINIS, *, buy=None, sell=None, **terms):
        """The platform reports a regular trade of this firm against Elm. Returns the firm's report."""
        sides = {"buyer": self, "seller": "800"} if buy else {"buyer": "800", "seller": self}
        self.platform.does(
            xml.execution(contract, lots=buy or sell, ExecID=f"F{Execution.objects.count()}", **sides, **terms)
        )
        return self.last

    @cached_property
    def platform(self):
        return Desk("TPTY")

    def mark(self, trade, *shares, average=None, **marks):
        """The message that marks a trade for give-up. `marks` sends it."""
        marks = marks or {"AllocInd": 2 if shares else 1, "AvgPxInd": average and 1, "AvgPxGrpID": average}
        return xml.trade_report("00", TrdID=trade["TrdID"], side=marks, inside="".join(shares))

    def marks(self, trade, *shares, **marks):
        """Returns the last alert."""
        answer = self.sends(self.mark(trade, *shares, **marks))
        assert not answer[0].refusal
        return [each for each in answer if each.kind == "AllocInstrctnAlert"][-1]

    def instruction(self, verb, about, *shares, **attributes):
        """`about` is a group's alert, or either firm's report of an allocation."""
        if about.kind == "AllocInstrctnAlert":
            return xml.instruction(verb, *shares, GrpID=about["GrpID"], **attributes)
        named = {name: attributes.pop(name) for name in ("firm", "lots", "account") if name in attributes}
        return xml.instruction(verb, xml.share(**named, IndAllocID2=self.id_of(about)), *shares, **attributes)

    def instructs(self, *arguments, **attributes):
        return self.does(self.instruction(*arguments, **attributes))

    def into_accounts(self, verb, about, *, attributes=(), **lots):
        """The instruction that claims or rebooks an allocation, with so many lots for each account."""
        rows = (xml.share(None, n, account, IndAllocID2=self.id_of(about)) for account, n in lots.items())
        return xml.instruction(verb, *rows, **dict(attributes))

    def positions(self):
        """Net lots by account and contract."""
        net = Counter()
        for posting in Posting.objects.filter(member=self.member).prefetch_related("contract__product"):
            net[posting.account, str(posting.instrument)] += posting.quantity
        return {position: lots for position, lots in net.items() if lots}

    def user(self, role):
        user = User.objects.get_or_create(username=f"{role}-of-{self.code}", firm=self.member.firm, role=role)[0]
        return Browser(user)

    @cached_property
    def clerk(self):
        return self.user("clerk")

    def page_of(self, trade):
        if trade.kind == "AllocInstrctnAlert":
            return f"/groups/{self.member.house_id}/{trade['GrpID']}/"
        if self.member.role == "platform":
            return (
                f"/reported/{self.member.house_id}/{self.member.executions.get(execution_id=trade['ExecID']).number}/"
            )
        return f"/{'give-ups' if trade.kind == 'AllocRpt' else 'trades'}/{self.member.house_id}/{self.id_of(trade)}/"


def books():
    """Every row of the futures and bond books, by its model's name."""
    models = (model for app in ("clearing", "trace") for model in apps.get_app_config(app).get_models())
    return {model.__name__: _rows(model) for model in models if not model._meta.proxy}


def _rows(model):
    # The ORM would take many times as long as the request that is being checked.
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT * FROM {model._meta.db_table} ORDER BY {model._meta.pk.column}")
        return cursor.fetchall()


def messages_to_others(member):
    return member.house.journal.exclude(member=member).count()
