import pytest

from tests.orders.desks import OrderDesk


@pytest.fixture(params=["CME", "ICE"])
def desk(request, db):
    return OrderDesk(request.param)


@pytest.fixture
def cme(db):
    return OrderDesk("CME")


@pytest.fixture
def ice(db):
    return OrderDesk("ICE")


@pytest.fixture(autouse=True)
def _one_turn(monkeypatch):
    """Some tests count a batch's queries, and a busy machine would take it in more turns."""
    monkeypatch.setattr("console.engine.pipeline.MAX_SECONDS_PER_TURN", 600)
