"""`setup` and `demo` on days when the markets are closed."""

import sys

import pytest

from tests.processes import ROOT
from tests.starts import migrated

ON_ANOTHER_DAY = """
import runpy, sys
from datetime import UTC, datetime
from django.utils import timezone
shift = datetime.fromisoformat(sys.argv.pop(1)) - datetime.now(UTC)
timezone.now = lambda: datetime.now(UTC) + shift
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""


def console_at(moment, folder):
    console = migrated(folder)
    # As migrating on that day would have left it.
    console.sql(f"UPDATE reference_house SET business_date = '{moment[:10]}'")
    console.command = sys.executable, "-c", ON_ANOTHER_DAY, moment, ROOT / "manage.py"
    return console


def test_setup_on_a_holiday_opens_the_next_business_day_and_lists_around_holidays(tmp_path):
    console = console_at("2027-03-26T15:00Z", tmp_path)
    assert "holidays at CME, for 2026 to 2037" in console.does("setup")
    assert {str(day) for (day,) in console.sql("SELECT business_date FROM reference_house")} == {"2027-03-29"}
    assert console.sql("SELECT 1 FROM reference_contract JOIN reference_holiday ON expires = date") == []
    assert "holidays" not in console.does("setup")


@pytest.mark.parametrize(
    ("moment", "shown"),
    [("2027-03-14T18:00Z", "CME 2027-03-12 13:0"), ("2029-01-01T06:10Z", "CME 2028-12-29 00:1")],
    ids=["a Sunday when the clocks change", "the first minutes of New Year's Day"],
)
def test_the_demo_plays_the_last_business_day_at_the_real_time_of_day(tmp_path, moment, shown):
    console = console_at(moment, tmp_path)
    with console.serving("demo"):
        assert console.does("business_date", "CME").startswith(shown)
    console.does("verify")
