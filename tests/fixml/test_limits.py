"""A document past a limit is refused, and one at its limits is read."""

import pytest

from console.fixml import documents, files, limits
from console.fixml.files import read_messages
from tests.xml import tag, transfer

# All that looks like a tag or a message to a careless count.
AWKWARD = (
    """<f:A xmlns:f="urn:f" b="/>" c='">'><!-- <B><B> --><![CDATA[</A><B/>]]><?pi <B> ?>a > b<Hdr/><Batch/></f:A >"""
    "<!-- <A/> --><Hdr><Hop/><Hop/></Hdr>\n"
)


def nested(levels):
    return "<A>" * levels + "</A>" * levels


def batch(*parts):
    return tag("FIXML", tag("Batch", *parts)).encode()


def test_a_document_at_its_limits_is_read():
    assert len(documents.split(batch(AWKWARD * 19_998, nested(30), tag("A", "<B/><!--<B/>-->" * 9_999)))) == 20_000
    assert len(documents.split(tag("FIXML", nested(31), tag("A", b="é" * 900_000)).encode())) == 2


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("<B/><C/>", "A document may hold at most 20,000 messages"),
        (nested(31), "Line 20000: elements may nest at most 32 levels"),
        (tag("A", "<B/>" * 10_000), "Line 20000: a message may hold 10,000 elements"),
        (tag("A", b="x" * 10**6), "Line 20000: a message may have 1,000,000 characters"),
        (tag("A", "&lt;" * 10**6), "A message may have 1,000,000 characters"),
        (nested(300), "Line 20000: elements may nest at most 32 levels"),
        (tag("A", b="x" * 11 * 10**6), "Line 20000: a message may have 1,000,000 characters"),
    ],
    ids=range(7),
)
def test_an_excess_at_the_end_is_refused(last, cause):
    with pytest.raises(limits.BadDocument, match=cause):
        documents.split(batch("<A/>\n" * 19_999, last))


def test_the_documents_of_one_file_share_the_limits(monkeypatch):
    one = batch("<A><B/></A>")
    assert len(read_messages(one * 3)) == 3
    for limit, most, cause in ("MAX_ELEMENTS", 11, "and a document"), ("MAX_MESSAGES", 2, "messages"):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, most)
            assert len(read_messages(one * 2)) == 2
            with pytest.raises(limits.TooLarge, match=cause):
                read_messages(one * 3)


def test_a_file_of_endless_empty_batches_is_refused(monkeypatch):
    monkeypatch.setattr(files, "_MAX_DOCUMENTS", 2)
    assert read_messages(batch() * 2) == []
    with pytest.raises(limits.TooLarge, match="at most 2 documents"):
        read_messages(batch() * 3)


def test_the_first_fault_of_broken_xml_is_the_one_that_is_named():
    with pytest.raises(limits.BadDocument, match=r"Line 1: .* Attribute b redefined"):
        documents.split(batch('<A b="" b=""/>\n', "<A><B></A>"))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_wide_encoding_reads_as_utf8(encoding):
    text = tag("FIXML", transfer(account="MÉTAUX"))
    declared = f'<?xml version="1.0" encoding="{encoding}"?>{text}'
    for document in declared, text:
        assert documents.split(document.encode(encoding)) == documents.split(text.encode())


def test_utf8_that_starts_with_odd_characters_is_not_taken_for_utf16():
    for padding in "", " ":
        message = '<A b="0\xad\U000f002c\U000ffaec"/>'
        assert [each.text for each in documents.split(f"<FIXML>{message}</FIXML>{padding}".encode())] == [message]


@pytest.mark.parametrize(("encoding", "account"), [("ISO-8859-15", "€1"), ("windows-1251", "Счёт")])
def test_any_other_encoding_is_read_as_it_is_declared(encoding, account):
    text = tag("FIXML", transfer(account=account))
    for padding in "", " ":
        declared = f'<?xml version="1.0" encoding="{encoding}"?>{text}{padding}'
        assert documents.split(declared.encode(encoding)) == documents.split(text.encode())
