"""A page that was opened before someone else's change does not undo it."""

from datetime import date
from decimal import Decimal

import pytest

from console.engine.end_of_day import end_day
from console.fix.models import FixSession
from console.reference.models import Account, Contract, Exchange, Firm, Member, Product, SettlementPrice
from console.security.models import AuditEntry
from console.trace.models import Bond, Settings

MAY_11 = date(2016, 5, 11)


def page_of(operator, record):
    return operator.opens(f"/admin/{record._meta.app_label}/{record._meta.model_name}/{record.pk}/change/")


def exchanges(*codes):
    return list(Exchange.objects.filter(code__in=codes).values_list("pk", flat=True))


def last_logged():
    return AuditEntry.objects.first().text


@pytest.mark.parametrize(
    ("model", "key", "meanwhile", "typed"),
    [
        (Firm, {"name": "Alder Futures"}, {"requires_codes": True, "approval_above": 5}, {"name": "Alder Ltd"}),
        (Member, {"code": "011"}, {"known_accounts_only": True, "clearing_member": ""}, {"default_account": "REST"}),
        (Account, {"code": "ALDER-OWN"}, {"origin": "customer", "cti": 4}, {"name": "Fund"}),
        (Exchange, {"code": "CBT"}, {"position_suffix": "X"}, {"name": "Grains"}),
        (Product, {"code": "GC"}, {"tick": Decimal("0.05"), "months": "GZ"}, {"name": "Bullion"}),
        (Contract, {"product__code": "GC"}, {"expires": date(2016, 8, 30)}, {"symbol": "GOLD"}),
        (Bond, {"symbol": "RVRM.GA"}, {"reportable": False, "reference_price": None}, {"name": "Rivermill"}),
        (FixSession, {"comp_id": "OAK"}, {"allowed_addresses": "192.0.2.7"}, {"user_id": "OTHER"}),
        (Settings, {"pk": 1}, {"keeps_hours": False}, {"price_range": 20}),
    ],
)
def test_only_what_was_changed_on_the_page_is_saved(operator, model, key, meanwhile, typed):
    record = model.objects.get_or_create(**key)[0]
    old, row = page_of(operator, record), model.objects.filter(pk=record.pk)
    row.update(**meanwhile)
    old.press("Save", **typed)
    assert row.values(*meanwhile, *typed).get() == meanwhile | typed
    assert last_logged().count("changed from") == 1


def test_a_stopped_user_stays_stopped(operator, alder):
    user = alder.member.firm.users.create(username="leaver")
    old = page_of(operator, user)
    page_of(operator, user).press("Save", is_active=None)
    old.press("Save", role="viewer")
    user.refresh_from_db()
    assert (user.is_active, user.role) == (False, "viewer")
    assert last_logged() == "User leaver: “Role” changed from Clerk to Viewer."


def test_a_value_that_two_changed_is_refused_until_the_other_change_was_seen(operator, alder):
    firm = alder.member.firm
    old = page_of(operator, firm)
    page_of(operator, firm).press("Save", approval_above=100, requires_codes="on")
    refused = old.press("Save", approval_above=500, day_first="on")
    assert refused.texts(".errorlist") == ["This became 100 after you opened the page. Save again to replace it."]
    settings = Firm.objects.filter(pk=firm.pk).values_list("approval_above", "requires_codes", "day_first")
    assert settings.get() == (100, True, False)
    for _ in range(2):
        assert not refused.press("Save").texts(".errorlist")
        assert settings.get() == (500, True, True)
    assert AuditEntry.objects.mentioning("“Second clerk approves above” changed from 100 to 500.").count() == 1


def test_ticks_are_merged_one_by_one_also_in_a_row_of_the_firms_page(operator, aspen):
    old = page_of(operator, aspen.member.firm)
    page_of(operator, aspen.member).press("Save", exchanges=exchanges("CME", "SX"))
    old.press("Save", **{"members-0-exchanges": exchanges("CBT", "CME", "NYMEX")})
    assert {each.code for each in aspen.member.exchanges.all()} == {"CME", "NYMEX", "SX"}
    assert last_logged() == "Firm Aspen Desk: Member CME 011: “Exchanges” changed from CME, SX to CME, NYMEX, SX."


def test_the_first_tick_outlasts_a_refusal(operator, hazel, alder):
    refused = page_of(operator, hazel.member).press("Save", acts_for=alder.member.pk, clearing_member="777")
    refused.press("Save", clearing_member="")
    assert list(hazel.member.acts_for.all()) == [alder.member]


def test_rows_that_were_changed_added_or_removed_meanwhile(operator, alder):
    old, accounts = page_of(operator, alder.member), alder.member.accounts
    assert not old.texts("select[name=accounts-0-member]")
    accounts.update(origin="customer")
    accounts.create(code="NEW")
    assert "has this account already" in old.press("Save", **{"accounts-1-code": "NEW"}).text(".errorlist")
    old.press("Save", **{"accounts-0-name": "Fund"})
    assert list(accounts.values_list("name", "origin")) == [("Fund", "customer"), ("", "customer")]
    accounts.filter(name="Fund").delete()
    assert "was removed after you opened the page" in old.press("Save").text(".errorlist")
    assert [each.code for each in accounts.all()] == ["NEW"]


def test_yesterdays_page_gives_no_price_to_today(operator):
    gold = Contract.objects.get(product__code="GC")
    old = page_of(operator, gold)
    end_day("CME", MAY_11)
    old.press("Save", symbol="GOLD")
    assert "business date is now 2016-05-12" in old.press("Save", settlement_price="1290").text(".errorlist")
    assert list(gold.settlement_prices.values_list("date", "price")) == [(MAY_11, Decimal("1285.3"))]


def test_the_list_of_prices_saves_only_the_one_that_was_typed(operator):
    prices = SettlementPrice.objects.filter(contract__product__code="ED").order_by("contract")
    old = operator.opens(
        f"/admin/reference/settlementprice/?contract__product__id__exact={prices[0].contract.product_id}"
    )
    prices.filter(contract__period__gt="201603").update(price=98)
    old.press("Save", **{"form-0-price": "99.5"})
    assert [each.price for each in prices] == [Decimal("99.5"), 98, 98, 98]
    assert last_logged().endswith("“Price” changed from 99.36 to 99.5.")
