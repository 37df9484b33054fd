"""Messages that are malformed, garbled or only awkward."""

from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from console.fix.frames import Framer, MessageTooLong
from console.journal.models import Entry
from console.screens.bonds.messages import FixRow
from console.trace.models import Report
from tests.trace.conftest import LOGON, Peer
from tests.trace.wire import OAK_SELLS, PINE_BUYS, addressed, frame, report, stamp

PING = "35=1|112=HELLO"
TRICKY = "x\x0110=123\x018=FIX.4.4\x019=5\x01\0\xff"


@pytest.mark.parametrize(
    ("text", "tag", "reason"),
    [
        *((f"35=0|{tag}=HI", tag, 0) for tag in (999, 0, -1, 5000)),
        ("35=1", 112, 1),
        (report("571="), 571, 1),
        (report().replace("|447=C", "", 1), 447, 1),
        ("35=0|55=RVRM", 55, 2),
        ("35=0|22011=20160511", 22011, 2),
        ("35=1|112=", 112, 4),
        (report("487=9"), 487, 5),
        (report().replace("452=83", "452=3"), 452, 5),
        *((report(f"32={text}"), 32, 6) for text in ("+200", "1e3", "1,000", " 5", "\xb2")),
        (report("75=20160231"), 75, 6),
        (report("22007=25:00:00"), 22007, 6),
        (report("60=20160511"), 60, 6),
        (report("5149=caf\xe9"), 5149, 6),
        (report("5149=a\nb"), 5149, 6),
        ("35=*", "", 11),
        ("35=\xe9", "", 11),
        (f"{report()}|32=5", 32, 13),
        (f"{PING}|97=N", 97, 14),
        (f"{report()}|528=P", 528, 15),
        (report().replace("54=2|37=NONE", "37=NONE|54=2"), 37, 15),
        *((report().replace("552=2", f"552={count}"), 552, 16) for count in (0, 1, 3, 10**17)),
        (report().replace("453=2", "453=3"), 453, 16),
    ],
)
def test_a_malformed_message_is_rejected_and_the_session_stays_up(oak, text, tag, reason):
    oak.asks(text).says(f"35=3|45=2|371={tag}|373={reason}")
    oak.asks(PING).says("35=0")
    assert not Entry.objects.exists()


@pytest.mark.parametrize(
    ("header", "said"), [({"t56": None}, "371=56|373=1"), ({"t56": ""}, "371=56|373=4"), ({"t52": "X"}, "371=52|373=6")]
)
def test_a_malformed_header_too(oak, header, said):
    oak.asks("35=0", **header).says(f"35=3|372=0|{said}")
    oak.asks(PING).says("35=0")


@pytest.mark.parametrize("tag", [49, 50, 56, 57])
def test_another_id_is_rejected_and_ends_the_session(oak, tag):
    reject, logout = oak.sends(report(), **{f"t{tag}": "OTHER"})
    assert (reject[373], reject[371], logout[35], Report.objects.count()) == ("9", str(tag), "5", 0)


@pytest.mark.parametrize("seconds", [-121, 121])
def test_so_does_a_clock_that_is_over_two_minutes_out(oak, seconds):
    oak.asks(PING, t52=stamp(oak.now + timedelta(seconds=seconds * 120 // 121))).says("35=0")
    reject, logout = oak.sends(PING, t52=stamp(oak.now + timedelta(seconds=seconds)))
    assert (reject[373], logout[35]) == ("10", "5")


def test_another_version_or_no_number_ends_the_session(oak, pine):
    oak.writes(frame(oak.text(PING), version="FIX.4.1"))[0].says("35=5|58=Incorrect BeginString")
    pine.asks(PING, t34=None).says("35=5")


@pytest.mark.parametrize("kind", ["D", "AR"])
def test_a_kind_of_message_that_trace_does_not_take_gets_a_business_reject(oak, kind):
    oak.asks(f"35={kind}|11=ID").says(f"35=j|45=2|372={kind}|380=3")


def test_a_reject_goes_back_the_way_that_the_message_came(oak):
    oak.asks("35=1|115=A|116=B|144=C").says("128=A|129=B|145=C|115=")
    oak.asks("35=1|128=A|129=B|145=|112=X").says("115=A|116=B|144=|371=145|373=4")


@pytest.mark.parametrize(
    "garble",
    [
        lambda text: frame(text, checksum="256"),
        lambda text: frame(text, length=30),
        lambda text: frame(text.replace("49=", "4x9=")),
        lambda text: frame(f"{text}|no equals sign"),
        lambda text: frame(f"34=2|{text}"),
        lambda text: frame(f"{text}|354=9|355=short"),
        lambda text: b"35=0\x01" + frame(text.removeprefix("35=1|")),
        lambda text: b"GET / HTTP/1.1\r\n\r\n",
    ],
)
def test_a_garbled_message_is_ignored_and_takes_no_number(oak, garble):
    assert oak.writes(garble(oak.text(PING))) == []
    oak.asks(PING, 2).says("35=0")


def test_a_length_too_long_takes_the_next_message_with_it(oak):
    assert oak.writes(frame(oak.text(PING), length=100)) + oak.sends(PING) == []
    oak.asks(PING).says("35=2|7=2")


def test_a_stream_reads_the_same_wherever_it_is_cut():
    texts = report("5149=10=123 =="), f"35=5|354={len(TRICKY)}|355={TRICKY}", PING
    stream = b"".join(frame(addressed(text, "OAK", 2)) for text in texts)
    whole = list(Framer().feed(stream))
    assert [dict(each.pairs).get(355) or dict(each.pairs).get(5149) for each in whole] == ["10=123 ==", TRICKY, None]
    for cut in range(len(stream)):
        framer = Framer()
        assert [*framer.feed(stream[:cut]), *framer.feed(stream[cut:])] == whole
    framer = Framer()
    assert [each for byte in stream for each in framer.feed(bytes([byte]))] == whole


@pytest.mark.parametrize("start", [b"", b"8=FIX.4.4\x019=100\x0135=A\x01", b"8=FIX.4.4\x019=99999999\x01"])
def test_a_message_without_an_end_to_give_up(start):
    with pytest.raises(MessageTooLong):
        list(Framer().feed(start + b"x" * 70_000))


def test_every_checksum_has_three_digits_both_ways(oak):
    pings = [frame(oak.text(f"35=1|112={'a' * (n // 20)}{chr(65 + n % 20)}")) for n in range(200)]
    answers = oak.writes(b"".join(pings))
    assert len(answers) == 200
    assert any(b"\x0110=00" in each for each in pings)
    assert any(each[10].startswith("00") for each in answers)


@pytest.mark.parametrize("fraction", [".123", ".123456", ".123456789"])
def test_times_may_have_fractions(oak, fraction):
    text = report(f"60=20160511-14:00:00{fraction}|22007=13:59:00{fraction}")
    oak.asks(text, t52=stamp(oak.now) + fraction).says("1011=CAEN|22007=13:59:00")


def test_fields_may_come_in_any_order_and_groups_be_empty(oak):
    own = "54=2|528=P|453=1|448=ABCD|452=1|802=0|447=C|37=X"
    fields = report("454=0", ()).replace("552=0|", "").split("|")[1:]
    header = addressed("35=AE", "OAK", 2, oak.now).split("|")[1:]
    text = "|".join(["35=AE", *reversed(header), "552=2", own, PINE_BUYS, *reversed(fields)])
    oak.writes(frame(text))[0].says("1011=CAEN|528=P")


def test_a_data_field_may_hold_any_byte(db):
    oak = Peer("OAK")
    oak.asks(f"{LOGON}|95={len(TRICKY)}|96={TRICKY}|553=user|554=secret").says("35=A")
    oak.does(report("", (f"{OAK_SELLS}|354={len(TRICKY)}|355={TRICKY}", PINE_BUYS)))
    assert all(entry.body.isascii() and "\0" not in entry.body for entry in Entry.objects.all())


VALUES = st.sampled_from(["", "0", "1", "2", "5", "6", "Y", "C", "-1", "<&>", "ABCD", "99991231", "19700101", "9" * 30])


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(1, 99), st.none() | VALUES), min_size=1, max_size=3))
def test_any_damage_to_a_report_gets_one_answer_that_can_be_shown(oak, damage):
    fields = report("1003=1000000001|22011=20160511|1015=0|5149=M").split("|")
    for place, value in damage:
        place = place % (len(fields) - 1) + 1
        fields[place : place + 1] = [] if value is None else [f"{fields[place].partition('=')[0]}={value}"]
    assert oak.asks("|".join(fields))[751] != "4069"
    for row in map(FixRow, Entry.objects.order_by("-pk")[:3]):
        assert row.what in ("Report", "Reported", "Alleged", "Refused", "Correct", "Cancel", "Reverse"), row.about
        assert (len(row.about) <= 100, "Header" in [each.title for each in row.viewer.sections]) == (True, True)
        assert "<TrdCaptRpt" in row.viewer.document
