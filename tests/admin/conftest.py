import pytest

from console.reference.models import User
from tests.browsing import Browser


@pytest.fixture
def operator(db):
    return Browser(User.objects.create(username="operator", is_staff=True, is_superuser=True))
