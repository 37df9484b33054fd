from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from console.business_day import set_business_date
from console.reference.dates import Expiry
from console.reference.models import Contract, Firm, Member, Product, SettlementPrice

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


@pytest.mark.parametrize(
    ("rule", "month", "expires"),
    [
        (Expiry.THIRD_FRIDAY, 6, date(2016, 6, 17)),
        (Expiry.BEFORE_THIRD_WEDNESDAY, 9, date(2016, 9, 19)),
        (Expiry.EIGHTH_LAST, 9, date(2016, 9, 21)),
        (Expiry.BEFORE_15TH, 7, date(2016, 7, 14)),
        (Expiry.THIRD_LAST, 8, date(2016, 8, 29)),
        (Expiry.PRIOR_LAST, 10, date(2016, 9, 30)),
        (Expiry.PRIOR_BEFORE_25TH, 7, date(2016, 6, 21)),
    ],
)
def test_expiry_rules_give_the_real_dates(rule, month, expires):
    assert rule.of(date(2016, month, 1)) == expires


def test_a_member_with_messages_cannot_be_handed_to_another_firm(load, alder):
    alder.transfers()
    with pytest.raises(CommandError, match=r"row 2, column firm: .* its firm stays Alder Futures"):
        load(members="house,code,firm\nCME,010,Birch Clearing")
    load(members="house,code,firm\nCME,560,Birch Clearing")
    assert [each.code for each in Firm.objects.get(name="Birch Clearing").members.all()] == ["560", "995"]
