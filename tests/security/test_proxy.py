"""The test plays the proxy, on loopback."""

import re
from functools import partial
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest

from tests.processes import Console
from tests.starts import migrated

HOST = "console.example"
FORWARDED = {"Host": HOST, "X-Forwarded-Proto": "https", "X-Forwarded-For": "203.0.113.9, 192.0.2.7"}


@pytest.fixture(scope="module")
def console_with(tmp_path_factory):
    """One database, under other settings each time."""
    first = migrated(tmp_path_factory.mktemp("live"), CONSOLE_OPERATOR_PASSWORD="a long enough phrase")
    first.does("setup")
    return partial(Console, first.folder, url=first.url)


def ask(url, path, body=None, **headers):
    connection = HTTPConnection(url.removeprefix("http://"))
    connection.request("POST" if body else "GET", path, body and urlencode(body), FORWARDED | headers)
    answer = connection.getresponse()
    answer.text = answer.read().decode()
    connection.close()
    return answer


def log_in(url, scheme):
    """The session's cookie, and the audit trail."""
    token = re.search(r"csrftoken=(\w+)", ask(url, "/login/").getheader("Set-Cookie"))[1]
    form = {"username": "operator", "password": "a long enough phrase", "csrfmiddlewaretoken": token}
    headers = {"Content-Type": "application/x-www-form-urlencoded", "Origin": f"{scheme}://{HOST}"}
    answer = ask(url, "/login/", form, Cookie=f"csrftoken={token}", **headers)
    [cookie] = (each for each in answer.headers.get_all("Set-Cookie") if each.startswith("sessionid"))
    return cookie, ask(url, "/admin/security/auditentry/", Cookie=cookie.partition(";")[0])


def last_address(trail):
    return re.search('field-address">([^<]*)', trail.text)[1]


def test_behind_the_proxy(console_with):
    console = console_with(CONSOLE_HOSTS=HOST, CONSOLE_TLS_PROXY="127.0.0.1")
    assert "no issues (0 silenced)" in console.run("check", "--deploy").stdout
    with console.serving("serve") as (_, url):
        cookie, trail = log_in(url, "https")
        assert ("Secure" in cookie, last_address(trail)) == (True, "192.0.2.7")
        assert "max-age=31536000" in trail.getheader("Strict-Transport-Security")
        plain = {"X-Forwarded-Proto": "http"}
        assert ask(url, "/login/", **plain).getheader("Location") == f"https://{HOST}/login/"
        assert ask(url, "/healthz", **plain).status == 200


def test_nobody_else_is_believed(console_with):
    with console_with(CONSOLE_HOSTS=HOST, CONSOLE_TLS_PROXY="192.0.2.1").serving("serve") as (_, url):
        assert ask(url, "/login/").status == 301
    with console_with(CONSOLE_HOSTS=HOST).serving("serve") as (_, url):
        cookie, trail = log_in(url, "http")
        assert ("Secure" in cookie, last_address(trail)) == (False, "127.0.0.1")


@pytest.mark.parametrize("name", ["CONSOLE_TLS_PROXY", "CONSOLE_IDLE_MINUTES", "CONSOLE_RATE_LIMIT"])
def test_a_wrong_setting_is_named(console_with, name):
    assert console_with(**{name: "0"}).run("serve").stderr.startswith(f"{name} is “0”")
