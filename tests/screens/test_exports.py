import csv
import io

import openpyxl
import pytest

from console.screens import paging
from tests.xml import NOTES, share, transfer


def rows(desk, address):
    return list(csv.DictReader(io.StringIO(desk.clerk.download(address).decode("utf-8-sig"))))


def test_an_export_has_every_page_of_what_the_filter_shows_in_its_order(alder, birch, monkeypatch):
    monkeypatch.setattr(paging, "PAGE_SIZE", 1)
    for lots in 2, 3, 1:
        alder.transfers(NOTES, sell=lots, at="129.609375")
    alder.transfers(buy=9)
    found = rows(alder, "/trades/?side=sell&sort=quantity&page=2&export=csv")
    assert [row["Quantity"] for row in found] == ["1", "2", "3"]
    assert [found[0][name] for name in ("Member", "Price", "Quoted price")] == ["010", "129.609375", "129'19.5"]


def test_another_firms_text_stays_text(alder, birch):
    alder.transfers(theirs=["=1+1"], at="-37.63")
    [row] = rows(birch, "/?export=csv")
    assert (row["Account"], row["Price"], row["With firm"]) == ("'=1+1", "-37.63", "010")
    titles, cells = openpyxl.load_workbook(io.BytesIO(birch.clerk.download("/?export=xlsx"))).active.rows
    typed = {title.value: (cell.value, cell.data_type) for title, cell in zip(titles, cells, strict=True)}
    assert (typed["Account"], typed["With firm"], typed["Price"]) == (("=1+1", "s"), ("010", "s"), (-37.63, "n"))


@pytest.mark.parametrize("screen", ["/give-ups/", "/groups/", "/reported/"])
def test_the_other_lists_export(cedar, birch, screen):
    cedar.marks(cedar.fills(buy=7), share(birch))
    [row] = rows(cedar.platform if screen == "/reported/" else cedar, f"{screen}?export=csv")
    assert (row["Quantity"], row["Contract"], row["Price"]) == ("7", "ESM6", "2058")


def test_the_messages_export_as_they_are_listed(alder, birch):
    alder.transfers()
    alder.is_refused(transfer(to="999"))
    found = rows(alder, "/messages/?export=csv")
    assert [(row["Kind"], row["Number"], bool(row["Refusal"])) for row in found] == [
        ("Message", "2", True),
        ("Request", "2", True),
        ("Message", "1", False),
        ("Request", "1", False),
    ]
    titles, cells = openpyxl.load_workbook(io.BytesIO(birch.clerk.download("/messages/?export=xlsx"))).active.values
    told = dict(zip(titles, cells, strict=True))
    assert (told["Member"], told["What"], told["Says"]) == ("995", "Alleged", "Buy 46 GCQ6 at 1285.3")


def test_a_filter_is_saved_for_its_user_and_screen_and_forgotten(birch):
    viewer = birch.user("viewer")
    viewer.post("/filters/", {"address": "/trades/?side=buy&day=all", "filter_name": "<Buys>"})
    page = viewer.opens("/trades/")
    assert page.follow("<Buys>").address == "/trades/?side=buy&day=all"
    assert viewer.opens("/groups/").texts(".saved a") == birch.clerk.opens("/trades/").texts(".saved a") == []
    forget = {"address": "/trades/", "forget": page.tree.cssselect("[name=forget]")[0].get("value")}
    birch.clerk.post("/filters/", forget)
    assert viewer.opens("/trades/").texts(".saved a") == ["<Buys>"]
    viewer.post("/filters/", forget)
    assert viewer.opens("/trades/").texts(".saved a") == []


def test_a_saved_filter_never_leads_away(birch):
    assert birch.clerk.post("/filters/", {"address": "//example.com/trades/", "filter_name": "X"}).url == "/trades/"
    assert birch.clerk.post("/filters/", {"address": "/nowhere/", "filter_name": "X"}).status_code == 400
