import pytest
from django.core.management import CommandError, call_command

from console.security.models import Failures
from tests.security.conftest import PASSWORD, acts_on, log_in, trail
from tests.starts import migrated


def guess(name, times, **how):
    return [log_in(name, "wrong", **how).text(".notice") for _ in range(times)]


def is_let_in(name, **how):
    return not log_in(name, **how).address.startswith("/login/")


@pytest.mark.parametrize(("name", "at"), [("clerk", "/trades/"), ("operator", "/admin/reference/firm/")])
def test_five_failures_lock_a_name_for_fifteen_minutes(clerk, operator, clock, name, at):
    *wrong, last = guess(name, 5, at=at)
    assert set(wrong) == {"That user name and password do not match."}
    assert "Try again in 15 minutes" in last
    clock.passes(minutes=14, seconds=30)
    assert "Try again in 1 minute," in log_in(name, at=at).text(".notice")
    clock.passes(seconds=31)
    assert log_in(name, at=at).address == at


def test_a_name_that_is_nobodys_gets_the_same_answers_and_is_not_kept(clerk):
    assert guess("clerk", 7) == guess("my-password", 7)
    assert {by for _, by, _ in trail()} == {"clerk", "Unknown name"}
    assert "my-password" not in str(list(Failures.objects.values()))


def test_guesses_at_the_old_password_count_too(clerk):
    page, new = log_in("clerk", at="/password/"), dict.fromkeys(("new_password1", "new_password2"), "another phrase")
    for old in *["wrong"] * 5, PASSWORD:
        page = page.press("Change password", old_password=old, **new)
    assert "This name is locked" in page.text(".errorlist")
    assert [kind for kind, _, _ in trail()] == ["login", *["failure"] * 5, "lockout"]


def test_others_at_that_address_and_the_user_at_another_get_in(clerk, operator):
    guess("clerk", 5)
    assert [is_let_in("operator"), is_let_in("clerk", address="192.0.2.2"), is_let_in("clerk")] == [True, True, False]


def test_guesses_from_many_addresses_lock_the_name_everywhere(clerk):
    for n in range(25):
        assert is_let_in("clerk")
        guess("clerk", 1, address=f"198.51.100.{n}")
    assert not is_let_in("clerk")


GUESSES_AT_ONCE = """
import threading
from concurrent.futures import ThreadPoolExecutor
from django.test import RequestFactory
from console.security import lockout

start, tried = threading.Barrier(12), []
def guess(number):
    User.objects.count()  # Connects.
    start.wait()
    lockout.attempt(RequestFactory().post("/", REMOTE_ADDR=f"192.0.2.{number}"), "clerk", "", lambda: tried.append(1))

User.objects.create_user("clerk")
lockout.MAX_FROM_ALL_ADDRESSES = 2
with ThreadPoolExecutor(12) as pool:
    pool.map(guess, range(12))
print(len(tried))
"""


def test_guesses_at_once_from_many_addresses_get_no_more_tries(tmp_path):
    console = migrated(tmp_path)
    assert console.does("shell", "-c", GUESSES_AT_ONCE).split()[-1] == "2"


def test_a_login_starts_the_count_again(clerk):
    for _ in range(2):
        guess("clerk", 4)
        assert is_let_in("clerk")


def test_the_firms_administrator_unlocks_and_no_other_firms(clerk, alder, birch):
    guess("clerk", 5)
    birch.user("administrator").post(f"/firm/users/?open={clerk.pk}", {"unlock": ""})
    assert not is_let_in("clerk")
    page = alder.user("administrator").opens("/firm/users/")
    assert "Locked out" in page.text("table")
    assert "Locked out" not in page.follow("clerk").press("Unlock").text("table")
    assert is_let_in("clerk")


def test_the_operator_unlocks(clerk, operator):
    guess("clerk", 5)
    acts_on(clerk, "unlock", operator)
    assert is_let_in("clerk")


def test_a_command_unlocks(operator):
    guess("operator", 5)
    call_command("unlock", "operator")
    assert is_let_in("operator")
    with pytest.raises(CommandError, match="There is no user nobody"):
        call_command("unlock", "nobody")


def test_the_admin_has_no_login_of_its_own(operator, client):
    client.post("/admin/login/", {"username": "operator", "password": "a long enough phrase"})
    assert client.get("/admin/").status_code == 302


@pytest.mark.parametrize("asked", ["https://example.com/", "//example.com", "/\\example.com", "logout", "/%0a"])
def test_a_login_leads_to_no_other_site(clerk, asked):
    assert log_in("clerk", at=f"/login/?next={asked}").address == "/"
