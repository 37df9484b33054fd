import random

import pytest

from tests.fuzz.targets import TARGETS, mutated


@pytest.mark.parametrize("name", TARGETS)
def test_a_target_takes_its_seeds_and_some_changes_to_them(db, name):
    target, dice = TARGETS[name](), random.Random(1)
    changed = [mutated(target, dice.choice(target.seeds), dice) for _ in range(60)]
    assert len(set(changed) - {None, *target.seeds}) > 20
    for data in filter(None, [*target.seeds, *changed]):
        target(data)
