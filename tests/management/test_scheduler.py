"""Closing by itself, in a real server."""

from datetime import date, timedelta

from tests.management.test_running import fetch
from tests.starts import migrated


def test_a_server_catches_up_before_it_answers_but_not_where_the_date_was_set_by_hand(tmp_path):
    console = migrated(tmp_path)
    console.does("setup")
    today = date.fromisoformat(console.does("business_date", "CME").split()[1])
    long_ago = str(today - timedelta(days=10))
    # The test runs on the real date, so this day may be a weekend or a holiday.
    console.does("business_date", "ICE", "--set", long_ago, "--even-if-closed")
    console.sql(f"UPDATE reference_house SET business_date = '{long_ago}'")
    with console.serving("serve") as (_, url):
        fetch(f"{url}/healthz")
    dates = {code: str(day) for code, day in console.sql("SELECT code, business_date FROM reference_house")}
    assert (dates["CME"] >= str(today), dates["ICE"]) == (True, long_ago)
