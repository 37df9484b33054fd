"""The skim refuses what is past a limit before the parser starts, and nothing that is within them."""

import pytest

from console.fixml import documents, limits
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
    ],
    ids=range(5),
)
def test_an_excess_at_the_end_is_found_without_parsing_what_comes_before(monkeypatch, last, cause):
    parsed = []
    monkeypatch.setattr(documents, "Message", lambda *message: parsed.append(message))
    with pytest.raises(limits.BadDocument, match=cause):
        documents.split(batch(AWKWARD * 19_999, last))
    assert parsed == []


def test_the_first_fault_of_broken_xml_is_the_one_that_is_named():
    with pytest.raises(limits.BadDocument, match=r"Line 1: .* Attribute b redefined"):
        documents.split(batch('<A b="" b=""/>\n', "<A><B></A>"))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32"])
def test_a_wide_encoding_reads_as_utf8(encoding):
    text = tag("FIXML", transfer(account="MÉTAUX"))
    declared = f'<?xml version="1.0" encoding="{encoding}"?>{text}'
    assert documents.split(declared.encode(encoding)) == documents.split(text.encode())
