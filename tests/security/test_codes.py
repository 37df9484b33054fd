import pytest
from django.core.management import call_command
from django.urls import reverse

from console.reference.models import Firm
from tests.browsing import Browser
from tests.screens.test_access import ROUTES
from tests.security.conftest import acts_on, log_in

# RFC 6238's key.
SECRET = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
SCREENS = [
    reverse(name, kwargs={each: "CME" if each == "house" else 1 for each in arguments})
    for name, arguments in ROUTES.items()
]


@pytest.fixture
def with_codes(clerk, operator):
    for user in clerk, operator:
        user.code_secret = SECRET
        user.save()


def turn_on(page, clock):
    return page.press("Turn on", code=clock.code(page.text("#secret")))


@pytest.mark.parametrize(("name", "at"), [("clerk", "/trades/?q=gold"), ("operator", "/admin/reference/firm/")])
def test_anyone_turns_codes_on_and_is_then_asked(clerk, operator, clock, name, at):
    elsewhere, page = log_in(name).browser, log_in(name, at="/codes/")
    secret = page.text("#secret")
    assert "is wrong" in page.press("Turn on", code="12345x").text(".errorlist")
    assert "One-time codes turned on" in turn_on(page, clock).html
    assert elsewhere.opens(at).text("h1") == "Log in"
    clock.passes(seconds=30)
    assert log_in(name, at=at).press("Log in", code=clock.code(secret)).address == at


@pytest.mark.parametrize("name", ["clerk", "operator"])
def test_nothing_opens_between_password_and_code(with_codes, name):
    browser = log_in(name).browser
    for address in *SCREENS, "/session/", "/admin/", "/admin/clearing/side/", "/admin/password_change/":
        assert "/login/" in browser.get(address).url, address


def test_a_code_works_once_and_for_about_a_minute(with_codes, clock):
    def works(code):
        return log_in("clerk").press("Log in", code=code).address == "/"

    code = clock.code(SECRET)
    clock.passes(seconds=30)
    stale = clock.code(SECRET)
    assert (works(f"{code[:3]} {code[3:]}"), works(code), works("①②③é")) == (True, False, False)
    clock.passes(seconds=60)
    assert not works(stale)


def test_wrong_codes_lock_the_name_although_the_password_is_right(with_codes, clock):
    for _ in range(5):
        page = log_in("clerk").press("Log in", code="wrong")
    assert "is locked" in page.text()
    assert "is locked" in page.press("Log in", code=clock.code(SECRET)).text()
    assert "is locked" in log_in("clerk").text()


def test_the_password_counts_for_five_minutes_and_until_it_is_changed(with_codes, clerk, clock):
    page = log_in("clerk")
    clock.passes(minutes=6)
    assert page.press("Log in", code=clock.code(SECRET)).text("h1") == "Log in"
    page = log_in("clerk")
    clerk.set_password("another phrase")
    clerk.save()
    assert page.press("Log in", code=clock.code(SECRET)).text("h1") == "Log in"


def test_a_firm_requires_them_also_of_who_is_logged_in(clerk, alder, clock):
    browser = log_in("clerk").browser
    alder.user("administrator").opens("/firm/settings/").press("Save", requires_codes="on")
    for address in set(SCREENS) - {"/codes/"}:
        assert browser.get(address).url.startswith("/codes/"), address
    assert turn_on(browser.opens("/trades/"), clock).address == "/trades/"


def test_turning_them_off_takes_a_code_and_is_no_way_around_the_firm(with_codes, clerk, clock):
    Firm.objects.update(requires_codes=True)
    page = Browser(clerk).opens("/codes/").press("Turn off", code="wrong")
    assert "is wrong" in page.text(".errorlist")
    assert "requires one-time codes" in page.press("Turn off", code=clock.code(SECRET)).text()


@pytest.mark.parametrize("by", ["administrator", "operator", "command"])
def test_after_a_reset_the_password_is_enough(with_codes, clerk, operator, alder, birch, by):
    birch.user("administrator").post(f"/firm/users/?open={clerk.pk}", {"reset": ""})
    assert log_in("clerk").text("h1") == "One-time code"
    lost_phone = Browser(clerk)
    if by == "administrator":
        alder.user(by).opens("/firm/users/").follow("clerk").press("Reset")
    elif by == "operator":
        acts_on(clerk, "reset_codes", operator)
    else:
        call_command("unlock", "clerk", "--reset-codes")
    assert (log_in("clerk").address, lost_phone.opens("/").text("h1")) == ("/", "Log in")
