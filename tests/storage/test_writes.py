from contextlib import suppress
from itertools import count

import pytest
from django.db import transaction
from hypothesis import given
from hypothesis import strategies as st

from console.clearing.models import Posting, Side, Trade
from console.reference.models import Firm
from console.storage import sql
from console.storage.writes import PendingWrites


class Undo(Exception):
    pass


@pytest.fixture
def writes(db):
    with (pending := PendingWrites()).visible_to_queries():
        yield pending


def names():
    return list(Firm.objects.filter(name__startswith="New").order_by("pk").values_list("name", flat=True))


def test_saved_rows_have_rising_keys_and_are_written_together_when_their_table_is_read(
    writes, django_assert_num_queries
):
    firms = [Firm(name=f"New {n}") for n in range(120)]
    writes.save(*firms)
    with django_assert_num_queries(1):
        Side.objects.exists()
    with django_assert_num_queries(2):
        assert names() == [firm.name for firm in firms]
    assert [Firm.objects.get(pk=firm.pk).name for firm in firms] == names()
    assert Firm.objects.create(name="By the ORM").pk > firms[-1].pk


def test_a_row_is_written_as_it_was_when_it_was_saved(writes):
    writes.save(firm := Firm(name="New"))
    firm.name = "New, and never saved"
    assert names() == ["New"]


def test_an_attempt_that_reads_none_of_its_own_rows_costs_no_savepoint(writes, django_assert_num_queries):
    writes.save(Firm(name="New"))
    with django_assert_num_queries(2), suppress(Undo), writes.attempt(Undo):
        assert names() == ["New"]
        writes.save(Firm(name="New, undone"))
        raise Undo
    assert names() == ["New"]


def test_a_rule_cannot_write_by_itself(writes):
    with pytest.raises(RuntimeError, match="must hand its rows to the books"), writes.attempt(Undo):
        Firm.objects.update(approval_above=1)


def test_a_link_to_an_unsaved_row_is_a_fault(writes):
    with pytest.raises(ValueError, match=r"Side\.trade must be saved first"):
        writes.save(sql.new(Side, trade=Trade()))


def test_a_row_without_a_key_cannot_be_saved_twice():
    PendingWrites().save(posting := Posting())
    with pytest.raises(ValueError, match="cannot be saved again"):
        PendingWrites().save(posting)


def test_a_row_from_an_undone_attempt_is_not_lost_in_silence(writes):
    with suppress(Undo), writes.attempt(Undo):
        writes.save(firm := Firm(name="New"))
        raise Undo
    writes.save(firm)
    with pytest.raises(LookupError, match="is not stored"):
        writes.flush()


def test_a_new_row_can_take_a_freed_name_and_follow_one_that_the_orm_made(writes):
    writes.save(first := Firm(name="New"))
    Firm.objects.create(name="New by the ORM")
    first.name = "New, renamed"
    writes.save(first, Firm(name="New"))
    assert sorted(names()) == ["New", "New by the ORM", "New, renamed"]


STEPS = st.recursive(
    st.sampled_from(["add", "change", "read", "change all"]),
    lambda steps: st.tuples(st.lists(steps, max_size=5), st.booleans()),
    max_leaves=20,
)


@given(st.lists(STEPS, max_size=6))
def test_attempts_at_any_depth_keep_or_undo_exactly_their_own_rows(db, steps):
    def play(steps, expected):
        """A step is a word, or an attempt: its steps, and whether it is undone."""
        for step in steps:
            name = f"New {next(serial)}"
            if step == "add":
                writes.save(firm := Firm(name=name))
                expected[firm.pk] = name, None
            elif step == "change" and expected:
                firm = Firm(pk=max(expected), name=name)
                firm._state.adding = False
                writes.save(firm)
                expected[firm.pk] = name, None
            elif step == "change all":
                writes.update_all(Firm.objects.filter(name__startswith="New"), approval_above=5)
                expected = {key: (name, 5) for key, (name, _) in expected.items()}
            elif step == "read":
                stored = Firm.objects.filter(name__startswith="New").values_list("pk", "name", "approval_above")
                assert {key: tuple(values) for key, *values in stored} == expected
            elif isinstance(step, tuple):
                with suppress(Undo), writes.attempt(Undo):
                    inside = play(step[0], dict(expected))
                    if step[1]:
                        raise Undo
                    expected = inside
        return expected

    writes, serial = PendingWrites(), count()
    with transaction.atomic(), writes.visible_to_queries():
        play([*steps, "read"], {})
        transaction.set_rollback(True)
