"""The house's lock is held for a bounded piece of work, whatever one firm sends."""

import pytest

from console.clearing.models import Allocation, Group
from console.engine import pipeline, unit_of_work
from console.office.models import BulkItem
from tests import xml
from tests.screens.test_bulk import chooses, confirms, grid
from tests.uploads.files import as_csv, dry_run, run


@pytest.fixture
def turns(monkeypatch):
    """The work of each turn, where a turn ends at 100."""
    monkeypatch.setattr(pipeline, "MAX_WORK_PER_TURN", 100)
    units, original = [], unit_of_work.UnitOfWork
    monkeypatch.setattr(unit_of_work, "UnitOfWork", lambda house: units.append(original(house)) or units[-1])

    def taken():
        work = [unit.writes.work for unit in units]
        units.clear()
        return work

    return taken


def allocations(group, *lots):
    return as_csv([["Group", "To firm", "Qty"], *([group["GrpID"], 995, each] for each in lots)])


def test_heavy_requests_each_get_a_turn_of_their_own(cedar, birch, turns):
    group = cedar.marks(cedar.fills(buy=1_000))
    turns()
    answers = cedar.sends(*[cedar.instruction("allocate", group, *[xml.share(birch, 1)] * 30)] * 4)
    assert (len(turns()), len(answers), Group.objects.get().allocated) == (4, 120, 120)


def test_repeats_with_long_answers_do_too(cedar, birch, turns):
    group = cedar.marks(cedar.fills(buy=1_000))
    request = cedar.instruction("allocate", group, *[xml.share(birch, 1)] * 100, ID="ONCE")
    first = cedar.sends(request)
    turns()
    assert (cedar.sends(*[request] * 3), len(turns())) == (first * 3, 3)


def test_a_slow_turn_ends_by_the_clock(alder, turns, monkeypatch):
    monkeypatch.setattr(pipeline, "MAX_SECONDS_PER_TURN", -1)
    assert (len(alder.sends(*[xml.transfer()] * 3)), len(turns())) == (3, 3)


def test_a_long_upload_for_one_group_is_checked_in_turns_as_it_would_be_in_one(cedar, turns):
    group = cedar.marks(cedar.fills(buy=50))
    turns()
    told = dry_run(cedar, allocations(group, *[1] * 48, 3, 2, 1)).refusal
    assert len(work := turns()) > 3
    assert max(work) < 120
    assert told.splitlines()[:2] == [
        "Row 50, cell C50 (Qty): The group has only 2 lots left to allocate.",
        "Row 52, cell C52 (Qty): The group has no lots left to allocate.",
    ]
    assert not run(cedar, allocations(group, *[1] * 50)).failed
    assert (Allocation.objects.count(), max(turns()) < 120) == (50, True)


def test_a_short_chain_is_never_cut(cedar, turns):
    groups = [cedar.marks(cedar.fills(buy=4, at=2050 + place))["GrpID"] for place in range(8)]
    verbs = ("cancel group", ""), ("allocate", xml.share("995", 1))
    requests = [xml.instruction(verb, inside, GrpID=group) for group in groups for verb, inside in verbs * 2]
    turns()
    told = dry_run(cedar, xml.tag("FIXML", xml.tag("Batch", *requests))).refusal
    assert (len(turns()) > 1, "24 of 32" in told, "checked apart" in told) == (True, True, False)


def test_a_row_that_could_not_see_the_rows_it_needs_says_so(cedar, turns):
    marks = [cedar.mark(cedar.fills(buy=1), average="PM") for _ in range(30)]
    complete = xml.instruction("complete", AvgPxGrpID="PM", Qty=30)
    told = dry_run(cedar, xml.tag("FIXML", xml.tag("Batch", *marks, complete))).refusal
    assert "Message 31" in told
    assert "If it needs those, upload them first." in told


def test_a_bulk_action_goes_on_in_the_next_turn(cedar, birch, turns, monkeypatch):
    for place in range(4):
        cedar.marks(cedar.fills(buy=40, at=2050 + place))
    page = chooses(cedar, "Allocate", "/groups/")
    turns()
    monkeypatch.setattr(pipeline, "MAX_WORK_PER_TURN", 1)
    confirms(page, **grid(("birch", "B1", "10"), ("birch", "B2", "20")))
    assert (len(turns()), list(Group.objects.values_list("allocated", flat=True))) == (4, [30] * 4)
    assert list(BulkItem.objects.values_list("result", "lots")) == [("done", 30)] * 4


def test_the_inspector_tries_one_turn_and_names_what_it_left(cedar, birch, turns):
    group = cedar.marks(cedar.fills(buy=1_000))
    pasted = xml.tag("FIXML", *[cedar.instruction("allocate", group, *[xml.share(birch, 1)] * 30)] * 2)
    page = cedar.clerk.post("/inspector/", {"fixml": pasted, "try": "", "member": cedar.member.pk}).content.decode()
    assert (page.count("would be accepted"), page.count("Not tried.")) == (1, 1)


def test_an_instruction_by_terms_loads_one_group_of_many(cedar, birch, monkeypatch):
    for place in range(12):
        cedar.marks(cedar.fills(buy=5), average=f"A{place}")
    loaded, from_db = [], Group.from_db.__func__
    monkeypatch.setattr(Group, "from_db", classmethod(lambda *row: loaded.append(row) or from_db(*row)))
    assert cedar.does(xml.instruction("complete", AvgPxGrpID="A7"))["AvgPxGrpID"] == "A7"
    assert len(loaded) == 1
    assert "12 of your groups fit" in cedar.sends(xml.instruction("complete", AvgPx="2058"))[0].refusal
