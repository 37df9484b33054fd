"""The manual's workflows, played on two consoles whose clocks stand still: by HTTP, and by queue."""

import re

import pytest

from tests.docs.test_examples import EXAMPLES, FIXML_PAGES, STEP
from tests.queues.test_gateway import stored_feed
from tests.storage.sites import Program

pytestmark = pytest.mark.broker

MEMBERS = {"CME": ["010", "011", "995", "560", "800", "TPTY"], "ICE": ["090", "092", "132", "ENGINE"]}
ASSIGN = """
from tests.desks import Desk
from tests.docs.test_examples import assign
assign(Desk({member!r}), {trade!r}, {firm!r}, {account!r})
"""


@pytest.mark.parametrize("name", FIXML_PAGES)
def test_each_member_gets_the_same_bytes_by_queue_as_by_http(console, gateway, firm, tmp_path, name):
    house = name[:3].upper()
    keys = dict(map(str.split, console.does("api_key", house, *MEMBERS[house]).splitlines()))
    console.sql("UPDATE reference_house SET clock_stopped_at = '2016-05-11 15:00:00'")
    by_http, by_queue = (console.copy(tmp_path / each, CONSOLE_HOSTS="testserver") for each in ("http", "queue"))
    gateway(by_queue, house, *keys).subscribed()
    clients, arrived = {code: firm(f"{house}.{code}") for code in keys}, {code: [] for code in keys}
    with by_http.serving("serve") as (_, url):
        for step in STEP.finditer((EXAMPLES / name).read_text("utf-8")):
            line, _, document = (step["command"] or "").removesuffix("EOF").partition("\n")
            if sender := re.match(r"send (\w+)", line):
                assert Program(keys[sender[1]], url).asks(document)[0] == 200
                clients[sender[1]].posts(document)
            elif not line.startswith("feed"):
                for each in by_http, by_queue:
                    each.does(*line.split()[1:] or ("shell", "-c", ASSIGN.format(**step.groupdict())))
            for code, client in clients.items():
                feed = stored_feed(by_http, code, house)
                arrived[code] += [each.body for each in client.gets(len(feed) - len(arrived[code]))]
                assert arrived[code] == feed == stored_feed(by_queue, code, house), line
    assert sum(map(len, arrived.values())) > 10
