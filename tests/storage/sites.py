"""A running console's users and programs, as they reach it over HTTP."""

import itertools
import math
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from tests import xml

PATIENCE = 120
PASSWORD = "a long password"


def add_clerk(console, name, code):
    firm = f"Member.objects.get(house='CME', code={code!r}).firm"
    console.does("shell", "-c", f"User.objects.create_user({name!r}, password={PASSWORD!r}, firm={firm})")


def eventually(holds):
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline, "It never came about."
        time.sleep(0.02)


class Visitor:
    """Keeps its cookies, for every port."""

    def __init__(self):
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def asks(self, url, body=None, **headers):
        """Returns the status and the text."""
        try:
            answer = self.opener.open(Request(url, body and body.encode(), headers), timeout=PATIENCE)
        except HTTPError as refusal:
            answer = refusal
        with answer:
            return answer.status, answer.read().decode()

    def posts(self, url, page, **typed):
        [token, *_] = re.findall(r'name="csrfmiddlewaretoken" value="(\w+)"', page)
        return self.asks(url, urlencode({"csrfmiddlewaretoken": token, **typed}))

    def logs_in(self, url, name):
        _, page = self.posts(f"{url}/login/", self.asks(f"{url}/login/")[1], username=name, password=PASSWORD)
        assert "Log out" in page
        return page


class Program:
    """A firm's API client."""

    def __init__(self, key, url=""):
        self.key, self.url, self.visitor = key, url, Visitor()

    def asks(self, body=None, query="", **headers):
        headers |= {"Authorization": f"Bearer {self.key}", "Content-Type": "application/xml"}
        status, text = self.visitor.asks(f"{self.url}/api/v1/fixml{query}", body, **headers)
        return status, xml.messages_in(text)

    def tries(self, *messages, **headers):
        return self.asks(xml.tag("FIXML", xml.tag("Batch", *messages)), **headers)

    def sends(self, *messages):
        status, answers = self.tries(*messages)
        assert status == 200, answers
        return answers

    def does(self, message):
        answer = self.sends(message)[0]
        assert not answer.refusal
        return answer

    def page(self, after, wait=0):
        status, messages = self.asks(query=f"?after={after}&wait={wait}")
        assert status == 200
        return messages

    def feed(self):
        messages = []
        while page := self.page(messages[-1]["Hdr/SeqNum"] if messages else 0):
            messages += page
        return messages


class Load:
    """Alder's programs send, change and cancel transfers without a pause, and send again whatever got no answer."""

    # The last is committed in two parts.
    BATCHES = 1, 1, 3, 250

    def __init__(self, keys):
        self.alder, self.birch = Program(keys["010"]), Program(keys["995"])
        self.answers, self.resent = [], 0
        self.is_up, self._gives_up_at = threading.Event(), None

    def aim_at(self, url):
        self.alder.url = self.birch.url = url
        self.is_up.set()

    @contextmanager
    def running(self):
        with ThreadPoolExecutor(len(self.BATCHES)) as pool:
            self._senders = [pool.submit(self._keep_sending, *each) for each in enumerate(self.BATCHES)]
            try:
                yield self
            finally:
                self._gives_up_at = time.monotonic() + PATIENCE
                self.is_up.set()
        for sender in self._senders:
            sender.result()

    def gets_on(self, answers=1):
        goal = len(self.answers) + answers
        eventually(lambda: len(self.answers) >= goal or any(each.done() and each.result() for each in self._senders))

    def assert_each_is_there_once(self):
        sent, alleged = self.alder.feed(), self.birch.feed()
        assert sorted(self.answers, key=lambda each: int(each["Hdr/SeqNum"])) == sent
        assert len({each["RptRefID"] for each in sent}) == len(sent)
        assert [each["MtchID"] for each in alleged] == [each["MtchID"] for each in sent]
        for feed in sent, alleged:
            assert [int(each["Hdr/SeqNum"]) for each in feed] == list(range(1, len(sent) + 1))

    def _keep_sending(self, sender, size):
        for turn in itertools.takewhile(lambda _: not self._gives_up_at, itertools.count()):
            transfers = [xml.transfer(RptID=f"{sender}-{turn}-{place}") for place in range(size)]
            trade_id = self._insists(transfers)[0]["TrdID"]
            steps = {"at": "1285.4", "action": "20"}, {"at": "1285.5", "action": "20"}, {"action": "10"}
            changes = [xml.trade_report(**step, TrdID=trade_id, RptID=f"{trade_id}-{step.get('at')}") for step in steps]
            self._insists(changes, **{"Idempotency-Key": trade_id})

    def _insists(self, messages, **headers):
        while True:
            self.is_up.wait()
            with suppress(OSError, HTTPException):
                status, answers = self.alder.tries(*messages, **headers)
                if status != 503:
                    break
            self.resent += 1
            assert time.monotonic() < (self._gives_up_at or math.inf), "It never got an answer."
            time.sleep(0.02)
        assert (status, [each.refusal for each in answers]) == (200, [None] * len(messages))
        self.answers.extend(answers)
        return answers
