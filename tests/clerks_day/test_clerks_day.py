import os

import pytest

from console.verify import first_fault
from tests.clerks_day.day import Day
from tests.desks import Desk
from tests.lint import findings_in_journal

FIRMS = {"CME": ["560", "995", "010", "TPTY"], "ICE": ["092", "132", "090", "ENGINE"]}
FIRST, _, LAST = os.environ.get("CLERKS_DAY_SEEDS", "1").partition("-")
CLICKS = int(os.environ.get("CLERKS_DAY_CLICKS", "150"))


@pytest.mark.parametrize("house", FIRMS)
@pytest.mark.parametrize("seed", range(int(FIRST), int(LAST or FIRST) + 1))
def test_clerks_book_what_their_pages_show(db, house, seed):
    *desks, platform = map(Desk, FIRMS[house])
    day = Day(seed, desks, platform)
    try:
        # It goes on until every kind of action has gone through, so that it cannot pass by doing nothing.
        while day.clicks < CLICKS or (day.missing and day.clicks < CLICKS + 600):
            day.step()
    finally:
        print(*day.trail, day.reached, sep="\n")
    assert not day.missing
    assert first_fault() is None
    assert findings_in_journal(drafts_only=True) == []
