from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from console.engine.business_day import set_business_date
from console.reference.models import Contract, Firm, Member, Product, SettlementPrice
from tests.xml import MINIS

pytestmark = pytest.mark.django_db
CONTRACTS = "exchange,product,type,period,expires,settlement_price\n"


@pytest.fixture
def load(tmp_path):
    def loading(**files):
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        call_command("load_reference", tmp_path)

    return loading


@pytest.mark.parametrize(
    "content",
    [
        f"{CONTRACTS}COMEX,GC,FUT,201612,2016-12-28,1290.5\n".encode("utf-8-sig"),
        f"{CONTRACTS}COMEX,GC,FUT,201612,2016-12-28,1290.5".replace(",", "\t").encode("utf-16"),
        "Prices\r\n\r\nExchange;Product;Type;Period;Expires;Settlement Price\r\n;;\r\n"
        "comex; gc ;Future;201612;28.12.2016;1.290,50\r\n",
        f'{CONTRACTS}COMEX,GC,FUT,201612,12/28/2016,"1,290.50"\r',
    ],
    ids=range(4),
)
def test_a_file_reads_as_people_save_it(load, content):
    load(contracts=content)
    contract = Contract.objects.get(product__code="GC", period="201612")
    assert (contract.expires, contract.settlement_price(date(2016, 5, 11))) == (date(2016, 12, 28), Decimal("1290.5"))


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16-le"])
def test_a_name_keeps_its_accents(load, encoding):
    load(members="house,code,firm\nCME,123,Société Müller".encode(encoding))
    assert Member.objects.get(code="123").firm.name == "Société Müller"


def test_a_file_in_an_unknown_encoding_is_refused(load):
    with pytest.raises(CommandError, match="row 2: a character cannot be read"):
        load(members="house,code,firm\nCME,123,Müller".encode("cp850"))


def test_loading_again_updates_and_keeps_earlier_prices(load):
    set_business_date("CME", date(2016, 5, 12))
    load(contracts=f"{CONTRACTS}COMEX,GC,FUT,201608,2016-08-29,1300", members="house,code,exchanges\nCME,10,CBT")
    prices = SettlementPrice.objects.filter(contract__product__code="GC")
    assert [price.price for price in prices] == [Decimal("1285.3"), 1300]
    alder = Member.objects.get(code="010")
    assert (alder.firm.name, alder.firm_exchanges) == ("Alder Futures", {"CBT"})


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("COMEX,XX,FUT,201612,2016-12-28,", "row 2, column product: there is no product “XX”"),
        ("COMEX,GC,BOND,201612,2016-12-28,", "row 2, column type"),
        ("COMEX,GC,FUT,201613,2016-12-28,", "row 2, column period"),
        ("COMEX,GC,FUT,201612,,", "row 2, column expires: it is needed"),
        ("COMEX,GC,FUT,201612,5/11/2016,", "column expires: .* day or its month"),
        ('COMEX,GC,FUT,201612,2016-12-28,"1,290"', "column settlement_price: the comma"),
        ("COMEX,GC,FUT,201612,2016-12-28,0.0000000001", "column settlement_price: .* 9 decimals"),
        ("COMEX,GC,FUT,201612,2016-12-28,1,290", "row 2: there are more cells"),
        ("CMD,CY25V2,CDS,202112,2021-12-20,", "row 2, column coupon"),
        ("COMEX,GC,FUT,201612,2016-12-28,1\nCOMEX,GC,FUT,201612,2016-12-28,2", "row 3, .* row 2 describes"),
    ],
)
def test_a_fault_is_located_and_nothing_is_loaded(load, row, fault):
    with pytest.raises(CommandError, match=f"contracts.csv.*{fault}"):
        load(members="house,code,firm\nCME,123,Larch Trading", contracts=CONTRACTS + row)
    assert not Firm.objects.filter(name="Larch Trading").exists()


def test_a_missing_column_is_named(load):
    with pytest.raises(CommandError, match="column code"):
        load(members="house,firm\nCME,Larch")


def test_a_file_that_nothing_uses_is_skipped_with_a_notice(load, capsys):
    load(weather="sunny", products="exchange,code,type,tick\nCOMEX,GC,FUT,0.2")
    assert "weather.csv: skipped" in capsys.readouterr().out
    assert Product.objects.get(code="GC").tick == Decimal("0.2")


def test_a_member_with_messages_cannot_be_handed_to_another_firm(load, alder):
    alder.transfers()
    with pytest.raises(CommandError, match=r"row 2, column firm: .* its firm stays Alder Futures"):
        load(members="house,code,firm\nCME,010,Birch Clearing")
    load(members="house,code,firm\nCME,560,Birch Clearing")
    assert [each.code for each in Firm.objects.get(name="Birch Clearing").members.all()] == ["560", "995"]


@pytest.mark.parametrize(
    ("name", "content", "fault"),
    [
        ("members", "house,code,firm\nCME,40,Yew\nCME,040,Yew", "row 2 describes CME 040"),
        ("members", "house,code,firm\nTRACE,YEWCO,Yew", "column code: .* at most 4 characters"),
        ("members", "house,code,firm\nTRACE,C,Yew", "column code: .* customer"),
        ("members", "house,code,clearing_member\nCME,995,777", "CME has no clearing member 777"),
        ("members", "house,code,clearing_member\nCME,995,090", "CME has no clearing member 090"),
        ("members", "house,code,clearing_member\nCME,995,TPTY", "CME has no clearing member TPTY"),
        ("members", "house,code,role\nCME,995,platform", "column role: .* has trades, so its role stays member"),
        ("products", "exchange,type,code,symbol\nCOMEX,FUT,GC,es", "column symbol: .* E-mini S&P 500 at CME has"),
        ("products", "exchange,type,code,multiplier\nCME,FUT,ES,5", "column multiplier: .* stays 50"),
        ("products", "exchange,type,code,currency\nCME,FUT,ES,EUR", "column currency: .* stays USD"),
        ("exchanges", "house,code\nICE,CME", "column house: .* stays CME"),
        ("accounts", "house,member,code\nCME,995,NEW\nCME,995,new", "row 2 describes NEW"),
    ],
)
def test_a_file_is_refused_what_the_admin_is(load, alder, name, content, fault):
    alder.transfers(MINIS)
    with pytest.raises(CommandError, match=fault):
        load(**{name: content})


def test_members_come_in_any_order_with_their_default_accounts(load):
    load(members="house,code,firm,clearing_member,default_account\nICE,1,Yew,2,Y-REST\nICE,2,Yew,2,")
    members = Firm.objects.get(name="Yew").members.values_list("code", "clearing_member", "default_account")
    assert list(members) == [("001", "002", "Y-REST"), ("002", "002", "")]


def test_what_was_stored_before_a_rule_loads_again(load, alder):
    alder.transfers(MINIS)
    Member.objects.filter(code="WXYZ").update(code="WILLOW")
    Member.objects.filter(code="995").update(clearing_member="777")
    Product.objects.filter(code="SP").update(symbol="ES")
    alder.member.accounts.create(code="alder-own")
    load(
        members="house,code,role,clearing_member\nTRACE,WILLOW,member,\nCME,995,member,777\nCME,010,member,",
        products="exchange,type,code,symbol,multiplier,tick\nCME,FUT,SP,ES,250,0.5\nCME,FUT,ES,ES,50.0,0.5",
        accounts="house,member,code,name\nCME,010,ALDER-OWN,Large\nCME,010,alder-own,Small",
    )
    assert dict(alder.member.accounts.values_list("code", "name")) == {"ALDER-OWN": "Large", "alder-own": "Small"}
    assert Product.objects.filter(symbol="ES", tick=Decimal("0.5")).count() == 2


def test_an_account_in_other_capitals_is_the_listed_one(load, birch):
    load(accounts="house,member,code,name\nCME,995,birch-own,Renamed")
    assert list(birch.member.accounts.values_list("code", "name", "origin")) == [("BIRCH-OWN", "Renamed", "house")]


def test_an_option_on_a_combination_is_listed_with_its_strike_step(load):
    load(
        products="exchange,type,code,symbol,name,multiplier,tick,underlying,strike_step\n"
        "IFUS,OOC,SB1,SB1,Sugar spread option,1120,0.01,SB,0.05",
        contracts=f"{CONTRACTS}IFUS,SB1,OOC,201607,2016-06-15,",
    )
    product = Contract.objects.get(product__type="OOC").product
    assert (product.is_option, product.underlying.code, product.strike_step) == (True, "SB", Decimal("0.05"))
