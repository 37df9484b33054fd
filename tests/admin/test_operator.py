from datetime import date
from decimal import Decimal

import pytest
from django.test import Client

from console.admin import site
from console.fix.models import FixSession
from console.reference.models import Contract, Exchange, Firm, House, Member, User
from console.trace.models import Agreement, Bond, Settings
from tests.browsing import Browser
from tests.screens.test_parity import TICKET
from tests.xml import share

PASSWORD = {"password1": "a long enough phrase", "password2": "a long enough phrase"}


def exchange(code):
    return Exchange.objects.get(code=code).pk


def test_from_a_new_firm_and_product_to_the_first_transfer(operator, birch):
    member = {"members-0-code": "42", "members-0-exchanges": exchange("NYMEX")}
    firm = operator.opens("/admin/reference/firm/add/").press("Save and continue editing", name="Larch Ltd", **member)
    firm.follow("Add user").press("Save", username="larch-clerk", **PASSWORD)
    silver = {"name": "Silver", "code": "si", "symbol": "SI", "multiplier": "5000", "tick": "0.005"}
    listed = operator.opens("/admin/reference/product/add/").press(
        "Save", exchange=exchange("COMEX"), months=["H", "K", "N"], expiry="third-last", list_next=3, **silver
    )
    assert "Listed SIK6, SIN6, SIH7" in listed.text(".messagelist")

    queue = Browser().opens("/login/").press("Log in", username="larch-clerk", password=PASSWORD["password1"])
    queue.browser.opens("/new/transfer/").press("Send transfer", **TICKET | {"contract": "silver jul", "price": "17.3"})
    assert (*birch.last.pick("Instrmt/Sym", "Instrmt/MatDt"), birch.last.party(17)) == ("SIN6", "2016-07-27", "042")


def test_a_key_is_shown_once_and_can_be_revoked(operator, alder):
    member = f"/admin/reference/member/{alder.member.pk}/change/"
    secret = operator.opens(member).follow("Add API key").press("Save", name="Back office").text("#secret")
    api = Client(headers={"Authorization": f"Bearer {secret}"})
    assert api.get("/api/v1/fixml").status_code == 200
    key = operator.opens(member).follow(f"{secret[:9]}…")
    assert secret not in key.html
    key.press("Save", revoke="on")
    assert api.get("/api/v1/fixml").status_code == 401


def test_a_user_has_a_firm_or_is_an_operator(operator, alder):
    form = operator.opens("/admin/reference/user/add/")
    for job in {}, {"firm": alder.member.firm_id, "is_superuser": "on"}:
        assert "but not both" in form.press("Save", username="someone", **PASSWORD, **job).text(".errorlist")


def test_the_business_date_moves_but_not_back_past_activity(operator, alder):
    alder.transfers()
    form = operator.opens("/admin/reference/house/CME/change/")
    assert "recorded activity" in form.press("Save", business_date="2016-05-10").text(".errorlist")
    form.press("Save", business_date="2016-05-12", clock="15:30")
    assert f"{House.objects.get(code='CME').now():%F %H:%M}" == "2016-05-12 15:30"


def test_a_settlement_price_is_entered_on_its_contract(operator):
    gold = Contract.objects.get(product__code="GC")
    form = operator.opens(f"/admin/reference/contract/{gold.pk}/change/")
    assert "must be under" in form.press("Save", settlement_price="1e400").text(".errorlist")
    form.press("Save", settlement_price="1300.1")
    assert gold.settlement_price(date(2016, 5, 11)) == Decimal("1300.1")


def test_a_member_with_messages_cannot_be_handed_to_another_firm(operator, alder, birch):
    alder.transfers()
    form = operator.opens(f"/admin/reference/member/{alder.member.pk}/change/")
    assert "its firm stays Alder Futures" in form.press("Save", firm=birch.member.firm_id).text(".errorlist")
    operator.post(f"/admin/reference/firm/{alder.member.firm_id}/delete/", {"post": "yes"})
    assert Member.objects.get(code="010").firm == Firm.objects.get(name="Alder Futures")


@pytest.mark.parametrize("model", site._registry, ids=lambda model: model.__name__)
def test_every_page_opens_and_the_books_are_read_only(operator, alder, birch, model):
    alder.marks(alder.fills(buy=1), share(birch))
    base = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
    assert operator.opens(f"{base}?q=1").text("#content")
    read_only = model._meta.app_label != "reference" and model not in (Bond, Agreement, FixSession, Settings)
    fixed = model in (House, Agreement, Settings)
    assert operator.post(f"{base}add/").status_code == (403 if read_only or fixed else 200)
    if record := model.objects.last():
        assert operator.opens(f"{base}{record.pk}/change/").text("#content")
        assert (operator.post(f"{base}{record.pk}/change/").status_code == 403) == read_only


def test_the_operator_cannot_shut_themselves_out(operator):
    address = f"/admin/reference/user/{User.objects.get().pk}/"
    operator.post(f"{address}change/", {"username": "renamed", "role": "clerk"})
    operator.post(f"{address}delete/", {"post": "yes"})
    assert list(User.objects.values_list("username", "is_active", "is_superuser")) == [("renamed", True, True)]
