from datetime import timedelta

import pyotp
import pytest
from django.utils import timezone

from console.reference.models import User
from console.security.models import AuditEntry
from tests.browsing import Browser

PASSWORD = "a long enough phrase"


class Clock:
    """The real time, until a test moves it."""

    def __init__(self):
        self.now = timezone.now()

    def passes(self, **time):
        self.now += timedelta(**time)

    def code(self, secret):
        return pyotp.TOTP(secret.replace(" ", "")).at(self.now)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", lambda: clock.now)
    return clock


@pytest.fixture
def clerk(alder):
    return User.objects.create_user("clerk", password=PASSWORD, firm=alder.member.firm)


@pytest.fixture
def operator(db):
    return User.objects.create_superuser("operator", password=PASSWORD)


def log_in(name, password=PASSWORD, at="/", address="192.0.2.1"):
    browser = Browser()
    browser.defaults["REMOTE_ADDR"] = address
    return browser.opens(at).press("Log in", username=name, password=password)


def acts_on(user, action, operator):
    page = Browser(operator).opens("/admin/reference/user/")
    return page.press("Go", action=action, _selected_action=user.pk)


def trail():
    return [(entry.kind, entry.by, entry.text) for entry in AuditEntry.objects.order_by("pk")]
