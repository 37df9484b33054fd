"""Each cause of a refusal, and its code."""

import pytest

from console.journal.models import Entry
from console.trace import cusips, rules
from console.trace.models import Report
from tests.trace.wire import CUSTOMER_BUYS, OAK_SELLS, PINE_BUYS, report, side


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        (f"571={'I' * 21}", 4002),
        ("856=5", 4002),
        ("570=Y", 4044),
        ("1042=THEIRS", 4002),
        ("64=", 4004),
        ("64=20160510", 4004),
        *((f"31={price}", 4005) for price in ("0", "-101", "10000", "101.0000001", "9" * 60)),
        ("9854=X", 4006),
        ("22007=", 4007),
        ("75=20160512", 4021),
        ("75=00010101", 4021),
        ("31=", 4023),
        ("48=992001AB4", 4027),
        ("48=RVRM.GA", 4027),
        ("48=NONE.XX|22=8", 4028),
        ("48=992009ZZ6", 4029),
        *((f"32={face}", 4030) for face in ("0", "-5", "100.5", "1" + "0" * 12)),
        ("1015=2", 4031),
        ("48=|22=", 4039),
        ("22004=X", 4041),
        ("22003=Z", 4041),
        ("22006=X", 4045),
        ("22006=Y", 4046),
        ("22006=Y|5149=   ", 4046),
        (f"5149={'M' * 51}", 4046),
        ("48=992003AD5", 4047),
        ("1015=1", 4053),
        ("22007=14:30:00", 4062),
        ("22016=", 4070),
        ("22016=S2", 4070),
    ],
)
def test_a_wrong_term(oak, changes, code):
    assert oak.is_refused(report(changes)) == code


def own(*parties, more="528=P", direction=2):
    return side(direction, *parties, more=more), side(3 - direction, "EFGH:17")


@pytest.mark.parametrize(
    ("sides", "code"),
    [
        (own("ABCD:1", more="528=P|58=12345678901"), 4002),
        (own("ABCD:1", "01234:83"), 4002),
        (own("ABCD:1", "1:83", "2:83"), 4002),
        (own("ABCD:1", "EFGH:17"), 4002),
        *(((OAK_SELLS, side(1, "EFGH:17", more=more)), 4002) for more in ("528=P", "12=0", "58=NOTE")),
        *(((OAK_SELLS, side(1, "EFGH:17", other)), 4002) for other in ("0456:83", "MNOP:14")),
        ((OAK_SELLS, side(1, "EFGH:17:NY")), 4002),
        (own("ZZZZ:1"), 4003),
        (own("ABCDE:1"), 4003),
        (own("0123:83"), 4008),
        ((OAK_SELLS,), 4011),
        ((OAK_SELLS, PINE_BUYS, CUSTOMER_BUYS), 4011),
        ((OAK_SELLS, side(2, "EFGH:17")), 4011),
        ((OAK_SELLS, side(5, "EFGH:17")), 4011),
        (own("ABCD:1", more="528=A|12=-1", direction=1), 4026),
        (own("MNOP:1"), 4032),
        (own("ABCD:7", "WXYZ:1"), 4032),
        (own("WXYZ:7", "ABCD:1"), 4032),
        *((own("ABCD:1", f"{give_up}:14"), 4035) for give_up in ("C", "MNOPQ")),
        *((own("ABCD:1", f"{give_up}:14"), 4037) for give_up in ("WXYZ", "SB01", "ZZZZ")),
        *((own("ABCD:1", more=f"528=A|12={amount}"), 4040) for amount in ("100000", "1.005")),
        (own("ABCD:1", more=""), 4042),
        (own("ABCD:1", more="528=R"), 4042),
        ((OAK_SELLS, side(1)), 4043),
        (own("ABCD:1:123456789"), 4051),
        (own("ABCD:1:NY:SF"), 4051),
        (own("ABCD:1", "0123:83:NY"), 4051),
        *(((OAK_SELLS, side(1, f"{contra}:17")), 4056) for contra in ("ZZZZ", "SB01", "ABCD")),
    ],
)
def test_a_wrong_side(oak, sides, code):
    assert oak.is_refused(report("", sides)) == code


@pytest.mark.parametrize(
    ("parties", "more", "code"),
    [
        (("ABCD:17", "MNOP:14"), "528=P", 4002),
        (("ABCD:17", "MNOP:14", "2:83"), "528=P|58=NOTE", 4002),
        (("ABCD:17", "MNOP:14", "2:83"), "528=A|12=-1", 4026),
        (("WXYZ:17", "2:83"), "528=P", 4033),
        (("WXYZ:17", "MNOP:14", "2:83"), "528=P", 4033),
        (("ABCD:17", "MNOPQ:14", "2:83"), "528=P", 4036),
        *((("ABCD:17", f"{give_up}:14", "2:83"), "528=P", 4038) for give_up in ("WXYZ", "SB01", "ZZZZ")),
        (("WXYZ:17", "SB01:14", "2:83"), "528=P", 4038),
        (("ABCD:17", "MNOP:14", "2:83"), "", 4042),
        (("ABCD:17:123456789", "MNOP:14", "2:83"), "528=P", 4052),
        (("C:17", "2:83"), "528=P", 4056),
    ],
)
def test_a_wrong_contra_of_a_locked_in_trade(oak, parties, more, code):
    assert oak.is_refused(report("22013=Y", (OAK_SELLS, side(1, *parties, more=more)))) == code


def test_a_locked_in_trade_is_the_sellers_to_report(oak):
    sides = side(1, "ABCD:1", "1:83", more="528=P"), side(2, "ABCD:17", "MNOP:14", "2:83", more="528=P")
    assert oak.is_refused(report("22013=Y", sides)) == 4011


def test_a_bureau_names_itself_and_a_client_of_its_own(spruce):
    tried = own("SB01:7", "MNOP:1"), own("ABCD:1"), own("SB01:1")
    assert [spruce.is_refused(report("", sides)) for sides in tried] == [4032, 4032, 4003]


def test_a_rejection_names_the_request_and_the_journal_its_cause(oak):
    answer = oak.asks(report("571=BAD|48=NONE.XX|22=8", own("ABCD:1:NY-7")))
    answer.says("571=BAD|487=0|856=0|48=NONE.XX|22=8|751=4028|58=!REJ - INVALID SYMBOL|22015=NY-7")
    assert [each.refusal for each in Entry.objects.all()] == ["No bond has this symbol. (4028)"] * 2


def test_a_fault_of_ours_refuses_one_report_and_the_session_goes_on(oak, monkeypatch, caplog):
    with monkeypatch.context() as patched:
        patched.setattr(rules, "Notice", None)
        assert oak.is_refused(report()) == 4069
    assert "could not be handled" in caplog.text
    oak.does(report())
    assert Report.objects.count() == 1


def test_cusips_of_real_securities_have_their_check_digit():
    for cusip in "037833100", "38259P508", "912828U24", "68389X105":
        assert [digit for digit in "0123456789" if cusips.is_valid(cusip[:8] + digit)] == [cusip[8]]
