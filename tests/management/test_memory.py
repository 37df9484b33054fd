"""What a server keeps of the requests that it has answered."""

import pytest

from tests.benchmarks.api import booking, transfers
from tests.benchmarks.rig import Rig
from tests.starts import opened


@pytest.mark.only("linux", "sqlite")
def test_a_thread_gives_back_the_memory_of_its_batch(tmp_path, monkeypatch):
    monkeypatch.setenv("MALLOC_ARENA_MAX", "2")  # As the manual's service unit does.
    console, _ = opened(tmp_path)
    with Rig(console.folder).serving() as rig:
        alder, peaks = rig.api("010"), []
        # The threads take turns, so each of these meets another.
        for _ in range(12):
            booking(alder.post, [transfers(1000)])
            peaks.append(rig.peak_megabytes())
    assert peaks[-1] - peaks[1] < 18
