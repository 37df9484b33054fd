"""TRACE in the admin, in the reference files and at the end of the day."""

from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from console.fix.models import FixSession, Sequence
from console.journal.models import Entry
from console.reference.models import Member, User
from console.trace.models import Bond, Report
from tests.browsing import Browser
from tests.trace.conftest import Peer, move_to
from tests.trace.wire import PINE_BUYS, report, side

BONDS, SESSIONS = "cusip,symbol,name,reference_price,reportable\n", "comp_id,user_id,member,allowed_addresses,copy_of\n"


@pytest.fixture
def operator(db):
    return Browser(User.objects.create(username="operator", is_staff=True, is_superuser=True))


@pytest.fixture
def load(db, tmp_path):
    def loading(**files):
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content)
        call_command("load_reference", tmp_path)

    return loading


def pk(code):
    return Member.objects.get(code=code).pk


def test_from_a_new_bond_session_and_agreement_to_a_report(operator):
    adding = operator.opens("/admin/trace/bond/add/")
    assert "check digit" in adding.press("Save", cusip="992009ZZ5", symbol="new.ga", name="New").text(".errorlist")
    adding.press("Save", cusip="992009zz6", symbol="new.ga", name="New")
    operator.opens("/admin/fix/fixsession/add/").press("Save", comp_id="WIL", user_id="WILU", member=pk("WXYZ"))
    operator.opens("/admin/trace/agreement/").follow("WXYZ").press("Save", acts_for=[pk("MNOP")], transfers="on")
    operator.opens("/admin/trace/settings/").press("Save", keeps_hours=None)
    move_to(clock="22:00")
    sides = side(2, "WXYZ:1", "MNOP:14", more="528=P"), PINE_BUYS
    Peer("WIL").logs_on().does(report("48=NEW.GA|22=8|31=500|22005=Y", sides))


def test_an_agreement_offers_the_other_dealers_by_name(operator):
    offered = operator.opens("/admin/trace/agreement/").follow("WXYZ").texts("#id_acts_for label")
    assert sorted(offered) == sorted(Member.objects.get(code=code).name for code in ("ABCD", "EFGH", "MNOP"))


def test_the_admin_shows_who_is_logged_on_and_what_waits(operator, oak):
    oak.does(report())
    soon = timezone.now() + timedelta(minutes=5)
    Sequence.objects.update(holder="x", held_until=soon, logged_on_at=timezone.now(), address="127.0.0.1")
    page = operator.opens("/admin/fix/fixsession/")
    assert [each.get("alt") for each in page.tree.cssselect(".field-logged_on img")][:2] == ["True", "False"]
    assert (page.texts(".field-next_numbers")[0], page.texts(".field-waiting")[:2]) == ("in 3, out 3", ["0", "1"])
    page.follow("OAK").press("Save", allowed_addresses="10.0.0.0/8")
    assert Sequence.objects.get().next_in == 3


def test_reports_and_their_messages_can_be_read(operator, oak):
    oak.does(report())
    assert "Standing" in operator.opens(f"/admin/trace/report/{Report.objects.get().pk}/change/").text("#content")
    assert "1011=CAAL | " in operator.opens(f"/admin/journal/entry/{Entry.objects.last().pk}/change/").text("#content")


def test_the_files_read_as_a_spreadsheet_saves_them_and_update(load):
    load(
        bonds="CUSIP;Symbol;Name;Reference price;Reportable\n37833100;appl.ga;Any;99,5;TRUE\n"
        "992001ab3;RVRM.GA;Paper;;No\n",
        fix_sessions=f"{SESSIONS}COPY,U,wxyz,,WIL\nWIL,U,WXYZ,10.0.0.0/8 ::1,\n",
    )
    assert str(Bond.objects.get(cusip="037833100", symbol="APPL.GA", reportable=True).reference_price) == "99.5"
    assert Bond.objects.filter(name="Paper", reference_price=None, reportable=False).count() == 1
    assert FixSession.objects.get(comp_id="COPY").copy_of.allows("10.1.2.3")


@pytest.mark.parametrize(
    ("name", "row", "column"),
    [
        ("bonds", "992001AB4,A,B,1,yes", "cusip"),
        ("bonds", "037833100,RVRM.GA,B,1,yes", "symbol"),
        ("bonds", "037833100,A,B,0,yes", "reference_price"),
        ("bonds", "037833100,A,B,1,perhaps", "reportable"),
        ("fix_sessions", "NEW,U,010,127.0.0.1,", "member"),
        ("fix_sessions", "OAK,U,EFGH,127.0.0.1,", "member"),
        ("fix_sessions", "NEW,,ABCD,127.0.0.1,", "user_id"),
        ("fix_sessions", "NEW,U,ABCD,localhost,", "allowed_addresses"),
        *(("fix_sessions", f"NEW,U,EFGH,127.0.0.1,{of}", "copy_of") for of in ("NOBODY", "NEW", "PINEDROP", "OAK")),
    ],
)
def test_a_fault_is_named_and_nothing_is_loaded(load, oak, name, row, column):
    files = {"bonds": f"{BONDS}992009ZZ6,NEW.GA,New,100,yes\n", "fix_sessions": f"{SESSIONS}WIL,U,WXYZ,,\n"}
    with pytest.raises(CommandError, match=f"{name}.csv, row 3, column {column}"):
        load(**files | {name: files[name] + row})
    assert (Bond.objects.count(), FixSession.objects.count()) == (3, 5)


def test_the_admin_ends_the_day_without_the_steps_of_futures(operator):
    page = operator.opens("/admin/reference/house/TRACE/end-of-day/")
    assert page.texts(".closing tr") == []
    assert "opened 2016-05-12" in page.press("End Wednesday 11 May").text(".messagelist")


def test_the_day_ends_and_cannot_go_back_before_a_report(oak, capsys):
    call_command("end_of_day", "TRACE")
    assert capsys.readouterr().out == "TRACE closed 2016-05-11 and opened 2016-05-12.\n"
    oak.does(report()).says("22011=20160512")
    with pytest.raises(CommandError, match="recorded activity"):
        call_command("business_date", "TRACE", "--set", "2016-05-11")
