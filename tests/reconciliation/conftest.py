from io import BytesIO

import pytest

from console.reconciliation import storing
from console.reconciliation.models import OutsideFile, Reconciliation


class Morning:
    """A clerk who drops files in and reconciles them, on screen."""

    def __init__(self, desk):
        self.desk, self.clerk = desk, desk.clerk

    def drops(self, profile="", **contents):
        files = [BytesIO(content) for content in contents.values()]
        for file, name in zip(files, contents, strict=True):
            file.name = name.replace("_", ".")
        return self.clerk.post("/files/", {"files": files, "profile": profile}, follow=True).content.decode()

    def key_of(self, content):
        """What a side's checkbox sends for that file, or for None, for the books."""
        if content is None:
            return f"member-{self.desk.member.pk}"
        return f"file-{storing.store(BytesIO(content), 'file', self.desk.member.firm, 'clerk')[0].pk}"

    def compares(self, ours, theirs, **typed):
        """The first time in a new reconciliation, and then in the same one. Returns the page that follows."""
        ticked = {"ours": [self.key_of(ours)], "theirs": [self.key_of(theirs)]}
        earlier = Reconciliation.objects.filter(firm=self.desk.member.firm).first()
        page = self.clerk.opens(f"/reconciliations/{earlier.pk}/run/" if earlier else "/reconciliations/new/")
        return page.press("Compare", **ticked, **typed)

    def opens_break(self, page, place=0):
        return self.clerk.opens(page.tree.cssselect("[data-row] a")[place].get("href"))

    def blotter(self, query=""):
        keys = "&".join(f"file={key}" for key in OutsideFile.objects.values_list("pk", flat=True))
        return self.clerk.opens(f"/files/trades/?{keys}&{query}")


@pytest.fixture
def morning(birch):
    return Morning(birch)
