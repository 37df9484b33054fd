"""Cancels, corrections and reversals."""

import pytest

from console.reference.models import Holiday
from console.trace.models import Bond, Part
from tests.trace.conftest import move_to
from tests.trace.wire import CUSTOMER_BUYS, OAK_SELLS, PINE_BUYS, POWER, cancel, correction, report, reversal, side

BY_REFERENCE = "1003=|572=FIRST"
OF_OAK = "20453=1|20448=ABCD|20447=C|20452=1"
FOR_OAK = side(2, "SB01:7", "ABCD:1", more="528=P"), PINE_BUYS
# Twenty business days after the tests' date, and one more.
LAST_DAY, TOO_LATE = "2016-06-08", "2016-06-09"


@pytest.fixture
def first(oak):
    return oak.does(report("571=FIRST"))


@pytest.fixture
def allege(first, pine):
    return pine.unread()[0]


@pytest.mark.parametrize("naming", ["", BY_REFERENCE])
def test_a_cancel_reaches_both_once(oak, pine, first, allege, naming):
    same = "1011=CACX|487=1|856=6|22011=20160511|32=7|31=8|75=20160510|552=1|54=2|37=NONE|453=|48="
    oak.does(cancel(first, f"32=7|31=8|75=20160510|{naming}")).says(f"{same}|572=FIRST|1003={first[1003]}")
    pine.unread()[0].says(f"{same}|572={allege[571]}|1003={allege[1003]}")
    assert (oak.is_refused(cancel(first, naming)), oak.is_refused(correction(first))) == (4049, 4049)


def test_the_cancel_of_an_earlier_days_report_has_fixed_values(oak, first):
    move_to(LAST_DAY)
    oak.does(cancel(first)).says("32=0|31=0|75=20160608|54=1|22011=20160511")


def test_the_window_is_twenty_business_days_and_then_only_a_reversal_goes(oak, pine, first, allege):
    old = f"1003={first[1003]}|22011=20160511|75=20160511"
    move_to(LAST_DAY)
    assert oak.is_refused(reversal(old)) == 4012
    move_to(TOO_LATE)
    assert (oak.is_refused(cancel(first)), oak.is_refused(correction(first, "1015=1"))) == (4012, 4012)
    noted = side(2, "ABCD:1", more="528=P|58=OURS"), PINE_BUYS
    same = "1011=CAHX|487=1|856=6|1015=1|572=UNDO|22011=20160609|75=20160511|455=RVRM.GA|552=2"
    oak.does(reversal(f"571=UNDO|{old}", noted)).says(f"{same}|1003=1000000002|58=OURS")
    pine.unread()[0].says(f"{same}|1003=2000000002|58=")
    assert [part.state for part in Part.objects.order_by("pk")] == ["reversed"] * 2 + ["reversal"] * 2


def test_a_holiday_lengthens_the_window(oak, first):
    Holiday.objects.create(house_id="TRACE", date="2016-05-30", name="Memorial Day")
    move_to(TOO_LATE)
    oak.does(cancel(first))


def test_a_reversal_needs_no_original_nor_todays_price_and_cannot_be_undone(oak):
    assert oak.is_refused(cancel(oak.does(reversal("31=20")))) == 4050


@pytest.mark.parametrize(
    ("changes", "code"),
    [("22011=", 4004), ("75=20160302", 4021), ("1015=", 4031), ("1003=", 4048), ("1003=12345678901", 4048)],
)
def test_a_wrong_reversal(oak, changes, code):
    assert oak.is_refused(reversal(changes)) == code


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        (f"1003=|572={'I' * 21}", 4002),
        ("22011=", 4004),
        (POWER, 4027),
        *((naming, 4048) for naming in ("1003=", "1003=1000000999", "1003=X", "1003=|572=OTHER", "22011=20160510")),
        ("572=OTHER", 4048),
        ("1003=2000000001", 4063),
    ],
)
def test_a_wrong_cancel(oak, first, changes, code):
    assert oak.is_refused(cancel(first, changes)) == code


def test_only_the_firm_that_reported_or_its_bureau_that_did_can_change_it(oak, pine, spruce, first, allege):
    for named in first, allege:
        assert [pine.is_refused(cancel(named, "", [f"{code}:1"])) for code in ("ABCD", "EFGH")] == [4063, 4063]
    assert pine.is_refused(correction(first)) == 4063
    assert spruce.is_refused(cancel(first, "", ["ABCD:1", "SB01:7"])) == 4063
    assert spruce.is_refused(cancel(first, "", ["MNOP:1", "SB01:7"])) == 4032
    theirs = spruce.does(report("571=FIRST", FOR_OAK))
    spruce.does(cancel(theirs, BY_REFERENCE, ["ABCD:1", "SB01:7"])).says(f"1003={theirs[1003]}|128=OAK")
    oak.does(cancel(spruce.does(report("", FOR_OAK))))
    assert spruce.unread() == []


@pytest.mark.parametrize("naming", ["", f"{BY_REFERENCE}|{OF_OAK}"])
def test_a_correction_is_a_new_report_that_names_the_old(oak, pine, first, allege, naming):
    move_to("2016-05-12")
    second = oak.does(correction(first, f"571=SECOND|32=300000|1015=1|{naming}"))
    same = "1011=CACR|487=2|856=5|32=300000|22011=20160512|22012=20160511|1015=1|22003="
    second.says(f"{same}|572=FIRST|1003=1000000002|1126=1000000001")
    pine.unread()[0].says(f"{same}|572={allege[571]}|1003=2000000002|1126=2000000001")
    assert oak.is_refused(cancel(first)) == 4049
    oak.does(cancel(second)).says("572=SECOND")
    pine.unread()[0].says(f"572={allege[571]}|1003=2000000002")


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        (f"{BY_REFERENCE}|32=1", 4008),
        ("32=1|20453=1|20448=MNOP", 4003),
        ("31=120", 4013),
        ("", 4017),
        ("75=20160510", 4021),
        (POWER, 4034),
        ("75=20160510|1015=1", 4064),
    ],
)
def test_a_wrong_correction(oak, first, changes, code):
    assert oak.is_refused(correction(first, changes)) == code


def test_a_correction_that_only_spells_the_report_differently_changes_nothing(oak, first):
    reordered = PINE_BUYS, side(2, "0123:83", "ABCD:1", more="528=P")
    assert oak.is_refused(correction(first, "", reordered)) == 4017
    assert oak.is_refused(correction(first, "48=RVRM.GA|22=8|22006=N|1015=0|22009=13:59:30")) == 4017
    move_to("2016-05-12")
    assert oak.is_refused(correction(first, "1015=1")) == 4017
    oak.does(correction(first, "1015=1|22004=W"))


def test_a_later_days_correction_is_marked_as_of_and_keeps_its_trade_date(oak, first):
    move_to("2016-05-12")
    assert [oak.is_refused(correction(first, each)) for each in ("32=1", "1015=1|75=20160510")] == [4031, 4021]


def test_an_as_of_trade_date_can_only_move_back(oak):
    as_of = oak.does(report("75=20160509"))
    assert [oak.is_refused(correction(as_of, each)) for each in ("75=20160510", "75=20160509|1015=0")] == [4021, 4064]
    oak.does(correction(as_of, "75=20160506")).says("1015=1|22003=Z")


def test_a_correction_is_late_only_if_the_first_report_was(oak, first):
    move_to(clock="17:30")
    second = oak.does(correction(first)).says("22003=")
    oak.does(correction(second, "22007=13:00:00")).says("22003=Z")


def test_a_price_that_passed_once_can_be_restated(oak, first):
    Bond.objects.update(reference_price=60)
    oak.does(correction(first))


def test_a_changed_contra_hears_a_cancel_and_the_new_one_an_allege(oak, pine, quince, first, allege):
    second = oak.does(correction(first, "", (OAK_SELLS, side(1, "MNOP:17"))))
    pine.unread()[0].says(f"1011=CACX|572={allege[571]}|1003=2000000001")
    quince.unread()[0].says("1011=CAAL|1003=2000000002|1126=")
    oak.does(cancel(oak.does(correction(second, "", (OAK_SELLS, CUSTOMER_BUYS)))))
    assert (pine.unread(), [each[1011] for each in quince.unread()]) == ([], ["CACX"])
