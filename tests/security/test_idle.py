import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.security.conftest import PASSWORD, log_in, trail

POLL = {"HX-Request": "true", "HX-Trigger": "poll"}


@pytest.mark.parametrize(("name", "at"), [("clerk", "/trades/?q=gold"), ("operator", "/admin/reference/firm/")])
def test_automatic_requests_do_not_keep_a_login_and_it_comes_back_to_its_page(clerk, operator, clock, name, at):
    browser = log_in(name).browser
    for _ in range(3):
        clock.passes(minutes=10)
        assert browser.get(at, headers=POLL).status_code == 200
        assert browser.get("/session/", headers={"HX-Trigger": "progress"}).status_code == 204
    clock.passes(seconds=2)
    assert browser.get("/session/", headers=POLL).status_code == 302
    page = browser.opens(at)
    assert page.text(".notice") == trail()[-1][2] == "Logged out after 30 minutes without activity."
    assert page.press("Log in", username=name, password=PASSWORD).address == at


def test_a_poll_that_comes_too_late_reloads_its_page(clerk, clock):
    browser = log_in("clerk").browser
    clock.passes(minutes=31)
    assert browser.get("/", headers=POLL)["HX-Refresh"] == "true"


def test_work_keeps_a_login_without_a_write_for_each_request(clerk, clock):
    browser = log_in("clerk").browser
    for _ in range(3):
        clock.passes(minutes=29)
        with CaptureQueriesContext(connection) as queries:
            for _ in range(5):
                clock.passes(seconds=2)
                assert browser.get("/session/").status_code == 204
        assert sum(query["sql"].startswith("UPDATE") for query in queries) == 1
