"""Whoever is stopped stays out."""

import pytest
from django.utils import timezone

from console.journal import feeds
from console.reference.models import ApiKey, User
from tests.browsing import Browser
from tests.security.conftest import PASSWORD, log_in


@pytest.mark.parametrize("by", ["administrator", "operator"])
def test_a_stopped_users_login_does_not_come_back_with_the_user(alder, clerk, operator, by):
    browser = log_in("clerk").browser
    if by == "operator":
        page = Browser(operator).opens(f"/admin/reference/user/{clerk.pk}/change/")
    else:
        page = alder.user(by).opens(f"/firm/users/?open={clerk.pk}")
    page.press("Save", is_active=False)
    assert User.objects.filter(pk=clerk.pk, is_active=False).update(is_active=True) == 1
    assert browser.opens("/trades/").address.startswith("/login/")


def test_a_new_password_does_not_undo_a_stop_made_meanwhile(clerk, monkeypatch):
    page, check = log_in("clerk", at="/password/"), User.check_password

    def stopped_meanwhile(user, password):
        User.objects.filter(pk=user.pk).update(is_active=False, role="viewer")
        return check(user, password)

    monkeypatch.setattr(User, "check_password", stopped_meanwhile)
    page.press("Change password", old_password=PASSWORD, new_password1="another phrase", new_password2="another phrase")
    clerk.refresh_from_db()
    assert (clerk.is_active, clerk.role, check(clerk, "another phrase")) == (False, "viewer", True)


def test_a_feed_that_waits_ends_with_its_key(alder, birch, monkeypatch):
    def revoked_meanwhile():
        ApiKey.objects.filter(member=birch.member).update(revoked_at=timezone.now())
        alder.transfers()

    monkeypatch.setattr(feeds.database, "let_go", revoked_meanwhile)
    answer = birch.api.get("/api/v1/fixml?wait=0.05")
    assert (answer.status_code, b"TrdCaptRpt" in answer.content) == (401, False)
