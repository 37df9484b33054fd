from datetime import datetime
from zoneinfo import ZoneInfo

from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from console.fixml.elements import element


def outcome(write):
    try:
        return write()
    except ValueError:
        return ValueError


@given(st.text(st.characters() | st.sampled_from("&<>\"'\t\n\r\x00\x7f\x85\ud800\uffff")))
def test_any_text_is_written_or_refused_as_lxml_would(text):
    by_lxml = outcome(lambda: etree.tostring(etree.Element("Pty", ID=text), encoding="unicode"))
    assert outcome(lambda: element("Pty", ID=text)) == by_lxml


def test_one_moment_keeps_each_houses_offset():
    chicago = datetime(2016, 5, 11, 10, tzinfo=ZoneInfo("America/Chicago"))
    assert [element("Hdr", Snt=each) for each in (chicago, chicago.astimezone(ZoneInfo("America/New_York")))] == [
        '<Hdr Snt="2016-05-11T10:00:00-05:00"/>',
        '<Hdr Snt="2016-05-11T11:00:00-04:00"/>',
    ]
