import re

from tests.browser.screenshots import follow_tutorial
from tests.processes import ROOT


def test_the_tutorial_can_be_followed_past_each_of_its_pictures(log_in):
    taken = []
    follow_tutorial(log_in(None), taken.append)
    assert taken == re.findall(r"pictures/(\w+)\.webp", (ROOT / "docs/tutorial.md").read_text("utf-8"))
