import random
import time

from tests.starts import opened
from tests.storage.sites import Load


def test_killed_twenty_times_under_load_it_has_each_answered_request_exactly_once(tmp_path):
    (console, keys), dice = opened(tmp_path), random.Random(9)
    load = Load(keys)
    with console.serving("serve") as (_, survivor):
        with load.running():
            for kill in range(20):
                with console.started("serve") as (process, _, url):
                    load.aim_at(url)
                    load.gets_on(1 if kill % 10 else max(Load.BATCHES))
                    time.sleep(dice.uniform(0, 0.2))  # To fall at another point of a commit each time.
                    load.is_up.clear()
                    process.kill()
            load.aim_at(survivor)
        assert load.resent >= 20
        load.assert_each_is_there_once()
    assert console.sql("SELECT count(*) FROM clearing_trade") == [(len({each["TrdID"] for each in load.answers}),)]
    assert "hold" in console.does("verify")
