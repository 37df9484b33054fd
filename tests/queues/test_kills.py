import random
import time
from itertools import pairwise

import pytest

from tests import xml
from tests.queues.test_gateway import places, stored_feed
from tests.storage.sites import eventually

pytestmark = pytest.mark.broker


def test_through_twenty_kills_and_a_crash_of_the_broker_all_is_booked_once_and_arrives_in_order(
    console, broker, gateway, firm
):
    """No request has an ID, so only the broker's can tell a second delivery. Every 50th is refused."""
    dice, sent, arrived = random.Random(18), [], {"010": [], "995": []}

    def request():
        sent.append(order := str(len(sent)))
        return xml.transfer(order=order, to="995" if len(sent) % 50 else "959")

    def booked():
        return console.sql("SELECT count(*) FROM journal_entry WHERE direction = 'in'")[0][0]

    def connected():
        return {code: firm(f"CME.{code}") for code in arrived}

    def collect():
        for code, client in clients.items():
            arrived[code] += client.gets(client.arrivals.qsize())

    clients, with_backlog = connected(), 0
    for kill in range(20):
        while len(sent) - booked() < 900:
            singles = [xml.tag("FIXML", request()) for _ in range(100)]
            clients["010"].posts(*singles, xml.tag("FIXML", xml.tag("Batch", *(request() for _ in range(250)))))
        before, running = booked(), gateway(console, "CME", "010", "995").subscribed()
        eventually(lambda before=before: booked() > before)
        if kill == 10:
            clients["010"].sends(*(request() for _ in range(3_000)))
            broker.kill()
            assert booked() < len(sent)
            running.logs("is not available")
            broker.start()
            running.logs("is back")
            collect()
            clients = connected()
        time.sleep(dice.uniform(0, 0.1))  # To fall at another point of a turn each time.
        running.kill()
        with_backlog += booked() < len(sent)
        if kill % 10:
            console.sql("UPDATE queues_queuepair SET held_until = NULL")  # Spares the wait for the lease to run out.

    gateway(console, "CME", "010", "995").subscribed()
    clients["010"].sends(request())
    eventually(lambda: booked() >= len(sent))
    feeds = {code: stored_feed(console, code) for code in arrived}
    eventually(lambda: collect() or all(arrived[code][-1].body == feed[-1] for code, feed in feeds.items()))
    for code, feed in feeds.items():
        firsts = list(dict.fromkeys(each.number for each in arrived[code]))
        assert [(one, two) for one, two in pairwise([0, *firsts]) if two != one + 1] == []
        assert list(dict.fromkeys(each.body for each in arrived[code])) == feed
    answers = xml.messages_in(f"<FIXML>{''.join(feeds['010'])}</FIXML>")
    assert [each["RptSide/ClOrdID"] for each in answers] == sent
    assert console.sql("SELECT count(*) FROM clearing_trade") == [(len(sent) - len(sent) // 50,)]
    assert with_backlog >= 15
    eventually(lambda: places(console) == [len(feed) for feed in feeds.values()])
    assert "hold" in console.does("verify")
