"""A firm in a test: its program, which uses the API, and its clerk, who uses the screens."""

from collections import Counter
from functools import cached_property

from django.apps import apps
from django.test import Client

from console.clearing.models import Posting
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
        before, told = books(), others_messages(self.member)
        [answer] = self.sends(message)
        assert answer.refusal, answer
        assert (books(), others_messages(self.member)) == (before, told)
        return answer

    def feed(self):
        return xml.messages_in(self.api.get("/api/v1/fixml?limit=20000").content)

    @property
    def last(self):
        return self.feed()[-1]

    def received(self):
        """The feed, a word a message."""
        entries = self.member.journal.filter(direction="out").order_by("number")
        return [entry.news or "refused" for entry in entries]

    def id_of(self, trade):
        """This firm's own ID for the trade that any firm's message is about."""
        return next(
            each["TrdID"] for each in reversed(self.feed()) if each["MtchID"] == trade["MtchID"] and each["TrdID"]
        )

    def about(self, action, trade, *contract, **terms):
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

    def positions(self):
        net = Counter()
        for posting in Posting.objects.filter(member=self.member):
            net[posting.account, str(posting.instrument)] += posting.quantity
        return {held: lots for held, lots in net.items() if lots}

    def user(self, role):
        user = User.objects.get_or_create(username=f"{role}-of-{self.code}", firm=self.member.firm, role=role)[0]
        return Browser(user)

    @cached_property
    def clerk(self):
        return self.user("clerk")

    def page_of(self, trade):
        return f"/trades/CME/{self.id_of(trade)}/"


def books():
    return {model.__name__: list(model.objects.values()) for model in apps.get_app_config("clearing").get_models()}


def others_messages(member):
    return member.house.journal.exclude(member=member).count()
