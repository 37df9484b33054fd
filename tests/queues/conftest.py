from contextlib import ExitStack, closing
from itertools import count

import pytest

from console.queues.address import BrokerAddress
from console.queues.emptying import empty
from tests.queues import brokers
from tests.starts import opened


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    with brokers.running(tmp_path_factory.mktemp("broker")) as running:
        yield running


@pytest.fixture
def tidying(broker):
    """Ends what a test has started, and leaves the queues that it used empty."""
    with ExitStack() as stack:
        stack.members = set()
        yield stack
    empty(BrokerAddress.parse(broker.url), [f"{member}.{way}" for member in stack.members for way in ("IN", "OUT")])


@pytest.fixture
def firm(broker, tidying):
    def connected(member, *arguments, **options):
        tidying.members.add(member)
        return tidying.enter_context(closing(brokers.Client(broker, member, *arguments, **options)))

    return connected


@pytest.fixture
def console(tmp_path):
    return opened(tmp_path / "data")[0]


@pytest.fixture
def gateway(broker, tidying, tmp_path):
    """Starts one, and does not wait for it."""
    numbers = count()

    def started(console, house, *arguments, url=broker.url, **environment):
        tidying.members.update(f"{house}.{code}" for code in arguments if len(code) >= 3 and code.isalnum())
        log = tmp_path / f"gateway-{next(numbers)}.log"
        one = brokers.Gateway(console, log, house, *arguments, CONSOLE_BROKER_URL=url, **environment)
        tidying.callback(one.kill)
        return one

    return started
