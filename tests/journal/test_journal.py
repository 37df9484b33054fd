import pytest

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
