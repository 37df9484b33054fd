import pytest

from console.office.models import WorkNote
from console.reference.models import User
from tests.browsing import Page
from tests.desks import books
from tests.screens.test_lists import quantities
from tests.xml import share


@pytest.fixture
def keys(alder, birch):
    """Birch has transfers of 1 and 2 lots and a give-up of 3 to claim, and a clerk and an administrator."""
    waiting = [alder.transfers(sell=1), alder.transfers(sell=2)]
    alder.marks(alder.fills(buy=3), share(birch))
    birch.user("clerk"), birch.user("administrator")
    return [f"CME-{birch.id_of(each)}" for each in (*waiting, birch.last)]


def pk(role, code="995"):
    return User.objects.get(username=f"{role}-of-{code}").pk


def dialog(browser, *keys):
    return Page(browser, browser.post("/", {"verb": "note", "item": keys}))


def notes(desk):
    """What stands under each of the queue's rows."""
    page = desk.clerk.opens("/")
    return [page.text(f"[data-row={row.get('data-row')}] + .noted") for row in page.tree.cssselect("[data-row]")]


def test_a_note_shows_in_the_firms_queue_and_panel_and_nowhere_else(alder, birch, keys):
    before = books(), birch.feed(), alder.feed()
    birch.clerk.opens(f"/notes/?item={keys[2]}").press("Save", text="Ask <b>the client</b>", owner=pk("clerk"))
    assert notes(birch) == ["", "", "clerk-of-995 Ask <b>the client</b>"]
    panel = birch.user("viewer").opens(f"/?open={keys[2]}").text("#work-note")
    assert panel.startswith("clerk-of-995 has this: Ask <b>the client</b> Only your firm sees this. By clerk-of-995")
    assert "Edit" not in panel
    assert (
        "the client" not in alder.clerk.opens("/?pile=waiting").html + alder.clerk.opens(alder.page_of(birch.last)).html
    )
    assert (books(), birch.feed(), alder.feed()) == before

    dialog(birch.clerk, keys[2]).press("Save", text="", owner="")
    assert notes(birch) == ["", "", ""]


def test_the_queue_filters_by_owner_and_by_note(birch, keys):
    dialog(birch.clerk, keys[0]).press("Save", text="100% sure", owner=pk("administrator"))
    dialog(birch.clerk, keys[1]).press("Save", text="Not sure")
    dialog(birch.clerk, keys[2]).press("Save", owner=pk("clerk"))
    for query, lots in {
        "owner=me": ["3"],
        "owner=nobody": ["2"],
        f"owner={pk('administrator')}": ["1"],
        "noted=SURE": ["1", "2"],
        "noted=%25": ["1"],
        "noted=sure&owner=me": [],
    }.items():
        assert quantities(birch, f"/?{query}") == lots, query


def test_several_items_keep_what_is_left_alone(birch, keys):
    dialog(birch.clerk, keys[0]).press("Save", text="First")
    several = dialog(birch.clerk, *keys[:2])
    assert "1 of them has a note, which yours would replace" in several.text("dialog")
    several.press("Save", owner=pk("clerk"))
    assert notes(birch) == ["clerk-of-995 First", "clerk-of-995", ""]
    dialog(birch.clerk, *keys[1:]).press("Save", text="Both")
    assert notes(birch) == ["clerk-of-995 First", "clerk-of-995 Both", "Both"]


def test_all_that_match_are_fixed_when_the_dialog_opens(alder, birch, keys):
    opened = Page(birch.clerk, birch.clerk.post("/", {"verb": "note", "everything": "on", "except": keys[1]}))
    alder.transfers(sell=4)
    opened.press("Save", text="Seen")
    assert notes(birch) == ["Seen", "", "Seen", ""]


def test_a_colleagues_edit_is_shown_before_it_is_replaced(birch, keys):
    mine, theirs = dialog(birch.clerk, *keys[:2]), dialog(birch.user("administrator"), keys[1])
    theirs.press("Save", text="Theirs", owner=pk("administrator"))
    stopped = mine.press("Save", text="Mine")
    assert "with administrator-of-995 and “Theirs”" in stopped.text("[role=alert]")
    assert (notes(birch), stopped.value("text")) == (["", "administrator-of-995 Theirs", ""], "Mine")
    stopped.press("Save")
    assert notes(birch) == ["Mine", "administrator-of-995 Mine", ""]


def test_a_double_click_saves_once_and_an_old_page_cannot_bring_a_note_back(birch, keys):
    old = dialog(birch.clerk, keys[0])
    assert [old.press("Save", text="Once").text("p") for _ in range(2)] == ["Saved.", "Saved."]
    assert WorkNote.objects.get().revision == 1
    dialog(birch.user("administrator"), keys[0]).press("Save", text="")
    assert "no owner and no note" in old.press("Save", text="Once").text("[role=alert]")
    assert notes(birch) == ["", "", ""]


def test_an_edit_of_another_item_is_no_conflict_and_reaches_open_pages(birch, keys):
    mine, stamp = dialog(birch.clerk, keys[0]), birch.clerk.opens("/").value("stamp")
    dialog(birch.user("administrator"), keys[1]).press("Save", text="Theirs")
    polled = birch.clerk.opens(f"/?open={keys[1]}&stamp={stamp}", **{"HX-Trigger": "poll"})
    assert polled.texts("#rows[hx-swap-oob] .noted, #work-note[hx-swap-oob] p") == ["Theirs", "Theirs"]
    mine.press("Save", text="Mine")
    assert notes(birch) == ["Mine", "Theirs", ""]


def test_bad_input_is_refused_at_its_field(alder, birch, keys):
    alder.user("clerk"), birch.user("viewer")
    opened = dialog(birch.clerk, keys[0])
    assert "at most 300" in opened.press("Save", text="x" * 301).text("#field-text")
    assert "cannot be printed" in opened.press("Save", text="a\x07").text("#field-text")
    for stranger in pk("clerk", "010"), pk("viewer"):
        assert "valid choice" in opened.press("Save", owner=stranger).text("#field-owner")
    assert not WorkNote.objects.exists()


def test_only_the_firms_own_clerks_edit_its_notes(alder, birch, keys):
    stolen = alder.clerk.post("/notes/", {"items": keys[0], "seen": 9, "text": "X"})
    assert b"Nothing is selected" in stolen.content
    assert birch.user("viewer").post("/", {"verb": "note", "item": keys}).status_code == 403
    assert not WorkNote.objects.exists()
