from collections import Counter
from itertools import count

import pytest

from console.clearing.models import Posting
from tests.ice import xml


@pytest.fixture(autouse=True)
def _longs_equal_shorts(db):
    yield
    net = Counter()
    for posting in Posting.objects.all():
        net[str(posting.instrument)] += posting.quantity
    assert not any(net.values()), net


@pytest.fixture
def fills(engine, juniper):
    """The platform reports that Juniper bought from Maple. Returns Juniper's last report."""
    numbers = count(1)

    def fill(*contract, **terms):
        engine.does(xml.execution(*contract, ExecID=f"E{next(numbers)}", **terms))
        return juniper.last

    return fill


@pytest.fixture
def trade(fills):
    return fills()


@pytest.fixture
def alleged(juniper, larch):
    """Juniper's and Larch's reports of a new transfer."""
    return juniper.does(xml.transfer()), larch.last


@pytest.fixture
def accepted(alleged, larch):
    larch.does(xml.accept(alleged[1]))
    return alleged
