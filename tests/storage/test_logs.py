import io
import logging
import re

import pytest
from django.db import OperationalError

from console.storage import logs


@pytest.fixture
def logged(monkeypatch):
    """What the handler that the settings made has written, without the times."""
    [handler] = [each for each in logging.root.handlers if each.name == "stderr"]
    monkeypatch.setattr(handler, "stream", io.StringIO())
    monkeypatch.setattr(handler.filters[0], "_told", {})
    return lambda: re.sub(r"(?m)^\d\S+ \S+ ", "", handler.stream.getvalue()).splitlines()


def fails(fault):
    logging.getLogger("console.test").error("%s failed.", "It", exc_info=fault)


def test_an_outage_is_one_line_a_minute_for_each_cause(logged, monkeypatch):
    for _ in range(3):
        fails(OperationalError("100% full\n\tFree some room."))
        fails(OperationalError("locked"))
        logging.getLogger("psycopg.pool").warning("error connecting: %s", "refused\n\tIs it running?")
        logging.getLogger("django.request").error("Service Unavailable: /healthz", extra={"status_code": 503})
    monkeypatch.setattr(logs, "QUIET_SECONDS", 0)
    fails(OperationalError("locked"))
    assert logged() == [
        "ERROR console.test It failed. (100% full Free some room.)",
        "ERROR console.test It failed. (locked)",
        "WARNING psycopg.pool error connecting: refused Is it running?",
        "ERROR django.request Service Unavailable: /healthz",
        "ERROR console.test It failed. (locked)",
    ]


def test_any_other_error_is_told_each_time_and_in_full(logged):
    for _ in range(2):
        fails(KeyError("lots"))
    assert logged() == ["ERROR console.test It failed.", "KeyError: 'lots'"] * 2
