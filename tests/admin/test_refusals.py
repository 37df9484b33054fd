"""What the admin refuses, each with its cause."""

from datetime import date

import pytest

from console.reference.models import Account, Contract, Exchange, Firm, Member, Product, User
from console.security.models import AuditEntry
from tests import xml
from tests.admin.test_old_pages import exchanges, page_of
from tests.browsing import Browser


def new_firm(operator, *members):
    typed = {"name": "Yew Ltd", "members-TOTAL_FORMS": len(members), "members-INITIAL_FORMS": 0}
    for place, member in enumerate(members):
        row = {"house": "CME", "role": "member", "exchanges": exchanges("CME")} | member
        typed |= {f"members-{place}-{name}": value for name, value in row.items()}
    return operator.post("/admin/reference/firm/add/", typed).text


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ([{"code": "40"}, {"code": "040"}], "“40” and “040” are the same member, CME 040."),
        ([{"code": "yew"}, {"code": "YEW"}], "are the same member, CME YEW."),
        ([{"code": "10"}], "already exists"),
        ([{"code": "YEWCO", "house": "TRACE", "exchanges": []}], "at most 4 characters"),
        ([{"code": "40", "clearing_member": "77"}], "CME has no clearing member 077."),
        ([{"code": "40", "house": ""}], "required"),
    ],
)
def test_a_wrong_member(operator, members, cause):
    assert cause in new_firm(operator, *members)
    assert not Firm.objects.filter(name="Yew Ltd")


def test_one_code_at_two_houses_and_a_known_clearing_member_are_taken(operator):
    at_ice = {"code": "40", "house": "ICE", "exchanges": exchanges("IFUS"), "clearing_member": "40"}
    new_firm(operator, {"code": "40", "clearing_member": "10"}, at_ice)
    assert [each.cleared_by for each in Member.objects.filter(code="040")] == ["010", "040"]


def test_a_clearing_member_stays_while_it_clears_for_another(operator, alder):
    page = page_of(operator, alder.member)
    assert "clears for CME 011, so its code stays 010" in page.press("Save", code="012").text(".errorlist")
    assert "clears for CME 011" in page.follow("Delete").text("#content")
    in_firm = page_of(operator, alder.member.firm).press("Save", **{"members-0-DELETE": "on"})
    assert "clears for CME 011" in in_firm.text(".errorlist")
    operator.post(f"/admin/reference/member/{alder.member.pk}/delete/", {"post": "yes"})
    assert Member.objects.filter(code="010")


def test_a_role_stays_once_there_are_trades(operator, alder, birch, hazel, cedar):
    alder.transfers()
    alder.fills(buy=1)
    for desk in alder, birch, hazel:
        assert "has trades, so its role stays" in page_of(operator, desk.member).press("Save", role="bureau").html
    cedar.is_refused(xml.execution(xml.MINIS, buyer="010", seller="800"))
    page_of(operator, cedar.member).press("Save", role="platform")
    assert Member.objects.get(code="560").role == "platform"


def test_a_multiplier_stays_once_there_are_trades(operator, alder):
    minis = Product.objects.get(code="ES")
    page_of(operator, minis).press("Save", multiplier="25")
    old = page_of(operator, minis)
    alder.transfers(xml.MINIS)
    assert "has trades, so its multiplier stays 25" in old.press("Save", multiplier="50").text(".errorlist")
    old.press("Save", tick="0.5")
    assert Product.objects.filter(code="ES", multiplier=25, tick="0.5")


def test_a_ticker_names_one_future_and_one_option_at_a_house(operator):
    def add(exchange, **typed):
        terms = {"name": "New", "code": "NEW", "multiplier": 1, "tick": 1, "exchange": exchanges(exchange)[0]}
        return operator.opens("/admin/reference/product/add/").press("Save", **terms, **typed).text(".errorlist")

    sugar = Product.objects.get(code="SB", type="FUT").pk
    assert add("CBT", symbol="es") == "E-mini S&P 500 at CME has this ticker already."
    assert "Sugar option at IFUS" in add("IFUS", symbol="SB", type="OOC", underlying=sugar)
    assert add("IFUS", symbol="ES") == add("IFUS", symbol="ES", type="OOC", underlying=sugar) == ""
    assert Contract.objects.filter(product__type="OOC").count() == 4


def test_an_exchange_with_trades_keeps_its_code(operator, alder):
    alder.transfers(xml.MINIS)
    assert "its code stays CME" in page_of(operator, Exchange.objects.get(code="CME")).press("Save", code="MERC").html


def test_an_account_is_listed_once_in_any_capitals(operator, alder):
    alone = operator.opens("/admin/reference/account/add/").press("Save", member=alder.member.pk, code="alder-own")
    in_row = page_of(operator, alder.member).press("Save", **{"accounts-1-code": "alder-own"})
    assert (
        alone.texts(".errorlist") == in_row.texts(".errorlist") == ["CME 010 has this account already, as ALDER-OWN."]
    )
    new = {"firm": alder.member.firm_id, "house": "CME", "code": "012", "role": "platform"}
    rows = {"TOTAL_FORMS": 2, "INITIAL_FORMS": 0, "0-code": "Fund", "1-code": "FUND"}
    rows |= {f"{place}-{name}": value for place in (0, 1) for name, value in (("origin", "house"), ("cti", 2))}
    both = operator.post("/admin/reference/member/add/", new | {f"accounts-{name}": rows[name] for name in rows})
    assert "“Fund” and “FUND” are the same account" in both.text
    assert Account.objects.filter(member__firm=alder.member.firm).count() == 1


def test_a_list_that_holds_both_spellings_stays_editable(operator, alder):
    alder.member.accounts.create(code="alder-own")
    page_of(operator, alder.member).press("Save", **{"accounts-0-name": "Twin", "accounts-1-name": "Twin"})
    assert alder.member.accounts.filter(name="Twin").count() == 2


def test_a_user_is_never_deleted(operator, alder):
    user = alder.member.firm.users.create(username="leaver")
    assert not page_of(operator, user).texts(".deletelink")
    answer = operator.post(f"/admin/reference/user/{user.pk}/delete/", {"post": "yes"}, follow=True)
    assert "never deleted" in str(*answer.context["messages"])
    operator.post("/admin/reference/user/", {"action": "delete_selected", "_selected_action": user.pk, "post": "yes"})
    assert User.objects.filter(pk=user.pk)


def test_a_clerk_who_logs_in_at_the_admin_is_told_and_gets_the_queue(alder):
    User.objects.create_user("clerk", password="a long enough phrase", firm=alder.member.firm)
    page = Browser().opens("/admin/").press("Log in", username="clerk", password="a long enough phrase")
    assert (page.address, "The admin is for operators" in page.html) == ("/", True)


def test_stored_expiries_are_mended_by_the_products_rule(operator):
    sugar, gold = (
        Contract.objects.get(product__code=code, period=period) for code, period in (("SB", "201610"), ("GC", "201608"))
    )
    page_of(operator, sugar.product).press("Save", months=["V"], expiry="prior-15th")
    assert Contract.objects.get(pk=sugar.pk).expires == sugar.expires
    sugar.product.exchange.house.holidays.create(date=date(2016, 9, 15), name="Founders' Day")
    page = operator.opens("/admin/reference/contract/")
    done = page.press("Go", action="expire_by_rule", _selected_action=[sugar.pk, gold.pk])
    assert "GCQ6 was left alone" in done.text(".messagelist")
    assert [Contract.objects.get(pk=each.pk).expires for each in (sugar, gold)] == [date(2016, 9, 16), gold.expires]
    assert AuditEntry.objects.first().text.endswith("“Expires” changed from 2016-09-30 to 2016-09-16.")
