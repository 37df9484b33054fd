import pytest
from django.db import IntegrityError, connection, transaction

from console.journal.models import Entry
from tests.xml import transfer


def test_each_entry_is_chained_to_the_one_before(alder, birch):
    birch.claims(alder.transfers())
    alder.is_refused(transfer(sell=0))
    entries = list(Entry.objects.order_by("position"))
    assert [entry.position for entry in entries] == list(range(1, 9))
    previous = ["", *(entry.digest for entry in entries)]
    assert [entry.digest_after(digest) for entry, digest in zip(entries, previous, strict=False)] == previous[1:]
    entries[1].body += " "
    assert entries[1].digest_after(previous[1]) != entries[1].digest


def test_an_entry_cannot_be_saved_again(alder):
    alder.transfers()
    with pytest.raises(TypeError, match="append-only"):
        Entry.objects.first().save()


@pytest.mark.parametrize("tamper", [lambda entries: entries.update(body=""), lambda entries: entries.delete()])
def test_the_database_refuses_to_change_or_delete_an_entry(alder, tamper):
    """The test database has had every migration, and one that rebuilt the table would have lost the triggers."""
    alder.transfers()
    before = list(Entry.objects.order_by("pk").values())
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        tamper(Entry.objects.filter(position=2))
    assert list(Entry.objects.order_by("pk").values()) == before


@pytest.mark.only("postgresql")
def test_the_database_refuses_to_truncate_the_journal(alder):
    alder.transfers()
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            cursor.execute("TRUNCATE journal_entry")
