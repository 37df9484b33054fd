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
