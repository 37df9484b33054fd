"""New reports: who hears of them, what the messages say, and the hours."""

import pytest

from console.fix.models import FixSession
from console.reference.models import Holiday, House, Member
from console.trace.models import Report, Settings, TransferAuthority
from tests.trace.conftest import Peer, move_to
from tests.trace.wire import CUSTOMER_BUYS, OAK_SELLS, PINE_BUYS, POWER, report, side

AGENT = "528=A|12=500|13=3"


def test_an_interdealer_trade_is_acknowledged_alleged_and_copied(oak, pine, pine_drop, quince):
    sides = side(2, "ABCD:1:NY-7", "0123:83", more=f"{AGENT}|58=OURS"), PINE_BUYS
    extras = "5149=A=B 10=1|22006=Y|22004=W|9854=N|22013=N|22005=N|1015=0|22009=13:59:30"
    answer = oak.does(report(f"571=MINE|48=rvrm.ga|22=8|{extras}|22001=X", sides))
    [allege], [copy] = pine.unread(), pine_drop.unread()
    answer.says("1011=CAEN|856=0|572=MINE|1003=1000000001|58=OURS|797=")
    allege.says("1011=CAAL|856=1|572=|1003=2000000001|58=|797=")
    for message in answer, allege:
        message.says("487=0|570=N|22011=20160511|48=992001AB3|22=1|454=1|455=RVRM.GA|456=8|32=250000|31=101.5")
        message.says("75=20160511|64=20160516|22016=S1|22007=13:59:00|22003=|22001=|128=")
        message.says("5149=A=B 10=1|22006=Y|22004=W|9854=N|22013=N|22005=N|1015=0|22009=13:59:30")
        assert f"552=2|{sides[0].removesuffix('|58=OURS')}" in message.text
    assert len({answer[571], allege[571], "MINE"}) == 3
    assert copy.body.replace("PINEDROP", "PINE") == f"{allege.body}797=Y|"
    assert quince.unread() == []


@pytest.mark.parametrize(
    ("changes", "sides", "alleged"),
    [
        ("", (PINE_BUYS, OAK_SELLS), True),
        ("", (side(1, "ABCD:1", "0123:83", more=AGENT), side(2, "C:17")), False),
        ("", (side(1, "ABCD:1", "MNOP:14", "0123:83", more=AGENT), side(2, "EFGH:17")), True),
        (
            "22013=Y",
            (side(2, "ABCD:1", "MNOP:14", "1:83", more="528=P"), side(1, "ABCD:17", "2:83", more=AGENT)),
            False,
        ),
        ("22013=Y", (OAK_SELLS, side(1, "ABCD:17:SF", "MNOP:14", "0456:83", more="528=P")), False),
        (
            "22013=Y|1042=THEIRS",
            (side(2, "ABCD:1", "MNOP:14", "1:83", more=AGENT), side(1, "ABCD:17", "EFGH:14", "2:83", more=AGENT)),
            False,
        ),
    ],
    ids=["contra first", "customer", "give-up", "locked-in purchase", "locked-in sale", "locked in on both sides"],
)
def test_each_kind_of_trade_comes_back_with_its_sides_as_sent(oak, pine, quince, changes, sides, alleged):
    answer = oak.does(report(changes, sides)).says(changes or "22013=")
    assert "|".join(sides) in answer.text
    assert (len(pine.unread()), oak.unread(), quince.unread()) == (alleged, [], [])


def test_a_bureau_gets_the_answer_for_its_client(spruce, oak, pine):
    for_oak = side(2, "SB01:7", "ABCD:1", more="528=P"), PINE_BUYS
    spruce.does(report("", for_oak)).says("1011=CAEN|56=SPRUCE|128=OAK")
    spruce.asks(report("31=0", for_oak)).says("35=AR|128=OAK")
    assert (oak.unread(), [each[128] for each in pine.unread()]) == ([], [None])


def test_only_the_session_that_asked_gets_the_answer_but_each_gets_an_allege(oak, pine):
    for comp_id, code in ("OAK2", "ABCD"), ("PINE2", "EFGH"):
        FixSession.objects.create(comp_id=comp_id, user_id=f"{comp_id}U", member=Member.objects.get(code=code))
    second_oak, second_pine = Peer("OAK2").logs_on(), Peer("PINE2").logs_on()
    oak.does(report())
    assert [len(each.unread()) for each in (second_oak, pine, second_pine)] == [0, 1, 1]


def test_a_drop_copy_hears_refusals_and_cannot_report(pine, pine_drop):
    ours = side(2, "EFGH:1", more="528=P"), CUSTOMER_BUYS
    assert (pine_drop.is_refused(report("", ours)), pine.unread()) == (4001, [])
    pine.is_refused(report("31=0", ours))
    assert [(each[35], each[797]) for each in pine_drop.unread()] == [("AR", "Y")]


def test_a_repeat_gets_its_first_answer_again_and_books_nothing(oak, pine):
    first = oak.does(report("571=ONCE"))
    again = oak.does(report("571=ONCE|31=101.50|60=20160511-14:00:05")).says("97=Y")
    assert again.body.replace("|97=Y", "") == first.body
    assert oak.is_refused(report("571=ONCE|32=1000")) == 4002
    move_to("2016-05-12")
    oak.does(report("571=ONCE")).says(f"1003={first[1003]}")
    assert Report.objects.count() == 1
    oak.does(report("571=ONCE|75=20160512")).says("1003=1000000002")


def test_a_refused_id_can_be_used_again(oak):
    oak.is_refused(report("571=AGAIN|31=0"))
    oak.does(report("571=AGAIN"))


@pytest.mark.parametrize(
    ("clock", "changes", "modifier"),
    [
        ("10:13", "", ""),
        ("10:15", "", "Z"),
        ("17:14", "22007=21:05:00", ""),
        ("17:15", "22007=21:05:00", "T"),
        ("18:29", "", "U"),
        ("08:00", "75=20160510|22007=23:59:59", "Z"),
        ("08:00", "75=20160510|22007=03:59:00", "Z"),
        ("10:00", "75=20160510|22016=P1", ""),
        ("18:00", "75=20160510|22016=P1", "T"),
        ("10:00", "75=20160509|22016=P1", "Z"),
    ],
)
def test_the_modifier_says_late_and_after_hours(oak, pine, clock, changes, modifier):
    move_to(clock=clock)
    oak.does(report(changes)).says(f"22003={modifier}|1015={'1' if '75=' in changes else ''}")
    pine.unread()[0].says(f"22003={modifier}")


def test_a_primary_trade_is_not_late_over_a_holiday(oak):
    Holiday.objects.create(house_id="TRACE", date="2016-05-10", name="Closed")
    oak.does(report("75=20160509|22016=P1")).says("22003=")


def test_an_evening_trade_has_its_time_in_the_next_day_of_utc(oak):
    oak.does(report("75=20160510|22007=01:30:00"))
    assert f"{Report.objects.get().executed_at:%d %H:%M}" == "11 01:30"


@pytest.mark.parametrize("clock", ["07:59", "18:30"])
def test_out_of_hours_nothing_is_taken_unless_hours_are_off(oak, clock):
    move_to(clock=clock)
    early = report("22007=11:50:00")
    assert oak.is_refused(early) == 4012
    Settings.objects.create(keeps_hours=False)
    assert oak.does(early)[22003] in (None, "Z")


def test_a_house_that_follows_the_calendar_is_closed_until_its_date_comes(oak):
    House.objects.filter(code="TRACE").update(business_date="2016-05-12", closes_by_itself=True)
    assert oak.is_refused(report()) == 4012


def test_past_midnight_a_day_that_was_left_open_still_takes_its_trades(oak):
    House.objects.filter(code="TRACE").update(business_date="2016-05-10")
    oak.does(report("75=20160510|22007=20:00:00")).says("22011=20160510|1015=")


def test_an_override_needs_that_members_refusal_of_that_bond_and_price_that_day(oak, pine):
    oak.does(report("31=110"))
    assert oak.is_refused(report("31=110.000001|9854=Y")) == 4006
    assert oak.is_refused(report("31=110.000001")) == 4013
    assert oak.is_refused(report("31=111|9854=Y")) == 4006
    assert oak.is_refused(report(f"31=110.000001|9854=Y|{POWER}")) == 4006
    pine.unread()
    assert pine.is_refused(report("31=110.000001|9854=Y", (side(2, "EFGH:1", more="528=P"), CUSTOMER_BUYS))) == 4006
    oak.does(report("31=110.000001|9854=Y")).says("9854=Y")
    move_to("2016-05-12")
    assert oak.is_refused(report("31=110.000001|9854=Y")) == 4006


def test_the_price_ranges_are_settings(oak):
    assert [oak.is_refused(report(each)) for each in ("31=50", "31=49.99", "31=151|9854=Y")] == [4013, 4014, 4014]
    Settings.objects.create(price_range=1, override_range=2)
    assert [oak.is_refused(report(each)) for each in ("31=102", "31=102.1")] == [4013, 4014]


def test_a_position_transfer_needs_the_operators_leave(oak):
    assert oak.is_refused(report("22005=Y")) == 4001
    TransferAuthority.objects.create(member=Member.objects.get(code="ABCD"))
    oak.does(report("22005=Y")).says("22005=Y")


def test_every_field_at_its_limit_is_taken(oak):
    own = side(2, "ABCD:1:12345678", more="528=A|12=99999.99|58=1234567890")
    longest = f"571={'I' * 20}|32=999999999999|31=100.000001|5149={'~' * 50}"
    oak.does(report(longest, (own, PINE_BUYS))).says(longest.replace("571", "572"))
