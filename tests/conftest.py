import os
import sys
from datetime import date, time
from pathlib import Path

import pytest
from django.db import connection
from hypothesis import HealthCheck, settings

from console.engine.business_day import set_business_date
from console.reference.loading import load_folder
from console.trace.loading import FILES
from tests.desks import Desk
from tests.processes import name_in
from tests.starts import migrated

DATA = Path(__file__).parent / "data"

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def open_houses():
    """Every test starts from the firms and contracts in tests/data, at ten on 11 May 2016."""
    set_business_date("CME", date(2016, 5, 11), time(10))
    set_business_date("ICE", date(2016, 5, 11), time(11))
    set_business_date("TRACE", date(2016, 5, 11), time(10))
    load_folder(DATA, FILES)


@pytest.fixture(scope="session")
def django_db_setup(django_db_blocker, tmp_path_factory):
    """In place of pytest-django's, which would run every migration again."""
    console = migrated(tmp_path_factory.mktemp("database"))
    connection.settings_dict["NAME"] = name_in(console.url) or console.file
    with django_db_blocker.unblock():
        open_houses()


@pytest.fixture(autouse=True)
def _untimed_turns(monkeypatch):
    """Tests count a batch's turns and queries, and a busy machine would take it in more."""
    monkeypatch.setattr("console.engine.pipeline.MAX_SECONDS_PER_TURN", 600)


def _desk(code):
    return pytest.fixture(lambda db: Desk(code))


alder, aspen, birch, cedar, elm = map(_desk, ["010", "011", "995", "560", "800"])
ginkgo, hazel, ivy = map(_desk, ["148", "TPTY", "IVY"])
# Members at ICE, where `engine` is the platform.
juniper, larch, maple, poplar, engine = map(_desk, ["090", "132", "092", "456", "ENGINE"])


def pytest_collection_modifyitems(items):
    here = {connection.vendor, sys.platform}
    items[:] = [item for item in items if all(here.issuperset(mark.args) for mark in item.iter_markers("only"))]
    # A sandbox has a database of its own, so a run on PostgreSQL would only repeat its tests.
    items[:] = [item for item in items if "sqlite" in here or "clearing_sandbox" not in item.fixturenames]
    # Tests with a process or a browser of their own are the slowest. Started last, one would keep the others waiting.
    items.sort(key=lambda item: "db" in item.fixturenames)


def pytest_sessionfinish(session):
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("CI"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
