import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from console.fixml import documents
from tests.xml import EURO_CALLS, SWAP, messages_in, tag, transfer

PLAIN = f"<FIXML>{transfer(EURO_CALLS, buy=1, at='0.52', account='Zürich', TrdDt='2016-05-10')}</FIXML>"


def declared(encoding, actual=None):
    return f'<?xml version="1.0" encoding="{encoding}"?>{PLAIN}'.encode(actual or encoding)


@pytest.mark.parametrize(
    "document",
    [
        PLAIN.replace("<FIXML", '<FIXML xmlns="http://www.fixprotocol.org/FIXML-5-0-SP2"'),
        re.sub("<(/?)", r"<\1f:", PLAIN).replace("<f:FIXML", '<f:FIXML xmlns:f="urn:fixml"'),
        declared("ISO-8859-1"),
        declared("windows-1252"),
        declared("UTF-16"),
        declared("UTF-16", "utf-8"),
        declared("UTF-8", "utf-8-sig"),
        b"\r\n  " + declared("UTF-8"),
        PLAIN.replace("><", ">\r\n <!-- a comment --> <?and an-instruction?><"),
        PLAIN.replace("<RptSide", '<Unknown/><RptSide Novel="1"'),
        re.sub('="(.*?)"', r'=" \1 "', PLAIN),
        PLAIN.replace("<FIXML>", '<FIXML><Batch><Hdr SID="010"/>').replace("</FIXML>", "</Batch></FIXML>"),
        PLAIN.replace("201609", "20160900"),
        PLAIN.replace('"0.52"', '".52000000"').replace('LastQty="1"', 'LastQty="1.00"'),
        PLAIN.replace("OOF", "OPT"),
        PLAIN.replace('SecTyp="OOF"', 'CFI="OCXXXX"').replace('PutCall="1"', "").replace('Exch="CME"', ""),
        PLAIN.replace("2016-05-10", "20160510"),
        PLAIN.replace('<Pty ID="Zürich"', '<Pty ID="OTHER" R="24"/><Pty Src="C" ID="Zürich"'),
        PLAIN.replace("</RptSide>", '<Pty ID="OTHER" R="24"/></RptSide>'),
    ],
    ids=range(19),
)
def test_other_spellings_read_the_same(alder, document):
    [ack] = messages_in(alder.post(document).content)
    assert ack.pick("Instrmt/Sym", "LastQty", "LastPx", "TrdDt") == ("6EU6 C1125", "1", "0.52", "2016-05-10")
    assert ack.party(24) == "Zürich"


@pytest.mark.parametrize("time", ["2016-05-11T09:51:14-04:00", "2016-05-11T13:51:14.123456789Z", "2016-05-11T08:51:14"])
def test_a_time_may_have_any_offset_or_none(alder, time):
    ack = alder.transfers(inside=tag("TrdRegTS", Typ=1, TS=time))
    assert ack["RptSide/TrdRegTS/TS"] == "2016-05-11T08:51:14-05:00"


def test_a_batchs_header_names_the_sender_too(alder):
    [answer] = alder.sends(tag("Hdr", SID="995"), transfer())
    assert "cannot act for 995" in answer.refusal


HOSTILE = st.one_of(
    st.sampled_from(
        ["", "0", "-1", "2", "3", "8", "10", "9" * 29, "0." + "0" * 28 + "1", "9999-12-31", "²", "٣", "995"]
    ),
    st.text(st.characters(codec="utf-8", exclude_categories=["Cc", "Cn"], exclude_characters='<&"'), max_size=12),
)


@settings(max_examples=200)
@given(data=st.data())
def test_no_value_anywhere_breaks_the_answer(alder, data):
    everything = {"amounts": {"IPMT": "1"}, "theirs": ["X", 1, 4], "TrdDt": "2016-05-11", "ExecID": "E", "PxTyp": 2}
    message = data.draw(st.sampled_from([transfer(SWAP, **everything), transfer(EURO_CALLS, OrigTrdID="", RptID="R")]))
    for _ in range(data.draw(st.integers(1, 2))):
        value = data.draw(st.sampled_from(list(re.finditer('(?<==")[^"]*', message))))
        message = message[: value.start()] + data.draw(HOSTILE) + message[value.end() :]
    assert alder.sends(message)[0]["TrdRptStat"] in ("0", "1")


def test_messages_in_comments_do_not_count_towards_the_limit():
    content = b"<FIXML><!-- <TrdCaptRpt /> -->" + b'<TrdCaptRpt a="====================" />' * 20_000 + b"</FIXML>"
    assert len(documents.split(content)) == 20_000
