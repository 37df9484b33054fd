"""How a request names its contract, what its quantity counts, and where an allocation goes."""

from datetime import date

import pytest

from console.fixml.dialects import dialect_of
from console.fixml.documents import Message
from console.reference.models import Contract, Product
from tests import xml
from tests.ice import xml as ice
from tests.xml import future, party, share, tag


def gold(period):
    return future("GC", period, "COMEX")


def read(desk, message):
    """The command, which must come back the same from the console's own request for it."""
    dialect = dialect_of(desk.member)
    command = dialect.read(Message(message), desk.member, "").command
    assert dialect.read(Message(dialect.draft(command, desk.member, "").text), desk.member, "").command == command
    return command


@pytest.mark.parametrize("period", ["201608", "20160800", "20160801", "20160829"])
def test_a_day_may_be_a_filler_or_the_expiry(alder, birch, period):
    sent = alder.transfers(gold(period))
    assert birch.does(birch.about("22", sent, gold(period), account="B"))["Instrmt/Sym"] == "GCQ6"


@pytest.mark.parametrize("period", ["20160812", "20160802", "20160831", "20160832", "20160231", "201608w2"])
def test_any_other_day_is_refused(alder, period):
    assert "MMY" in alder.is_refused(xml.transfer(gold(period))).refusal


def test_the_refusal_gives_the_expiries(alder):
    assert "201608 (expires 2016-08-29)" in alder.is_refused(xml.transfer(gold("20160812"))).refusal


def test_an_expiry_in_the_month_before_names_its_own_contract(alder, birch):
    Contract.objects.create(product=Product.objects.get(code="CL"), period="201606", expires=date(2016, 5, 20))
    july = future("CL", "20160621", "NYMEX")
    sent = alder.transfers(july, at="47.01")
    assert sent["Instrmt/Sym"] == "CLN6"
    assert "MMY" in alder.is_refused(xml.transfer(future("CL", "20160721", "NYMEX"), at="47.01")).refusal
    assert birch.does(birch.about("22", sent, july, account="B"))["MtchStat"] == "0"
    assert read(alder, xml.transfer(july)).terms.contract.expires == date(2016, 6, 21)


def test_an_option_does_not_take_its_futures_expiry(alder):
    assert "MMY" in alder.is_refused(xml.transfer(xml.EURO_CALLS.replace("201609", "20160919"), at="1")).refusal
    assert alder.transfers(xml.EURO_CALLS.replace("201609", "20160909"), at="1")["Instrmt/Sym"] == "6EU6 C1125"


def test_the_day_is_judged_wherever_a_trade_is_quoted(alder, birch):
    sent = alder.transfers()
    for desk, action in (birch, "22"), (birch, "23"), (birch, "20"), (alder, "20"), (alder, "10"):
        assert "MMY" in desk.is_refused(desk.about(action, sent, gold("20160812"), account="B")).refusal


def test_the_day_is_judged_in_an_instruction(cedar, birch):
    group = cedar.marks(cedar.fills(buy=3))
    wrong, right = (future("ES", period, "CME") for period in ("20160610", "20160617"))
    assert "MMY" in cedar.is_refused(cedar.instruction("allocate", group, wrong, share(birch, 3))).refusal
    assert cedar.instructs("allocate", group, right, share(birch, 3))["Stat"] == "6"


def test_the_day_is_judged_in_a_leg(hazel):
    def calendar(second):
        legs = xml.leg("20160613", 1, 10, "99.34"), xml.leg(second, 2, 10, "99.25")
        return xml.execution(xml.spread(), *legs, at="0.09")

    assert "Leg 2: The day in MMY" in hazel.is_refused(calendar("20160912")).refusal
    hazel.does(calendar("20160919"))


def test_an_update_turns_a_future_into_an_option_of_no_stated_kind(alder):
    sent = alder.transfers(future("EC", "201609", "CME"), at="1.1")
    calls = tag("Instrmt", SecTyp="OPT", PutCall=1, StrkPx="1.125")
    assert alder.updates(sent, calls)["Instrmt/Sym"] == "6EU6 C1125"
    assert read(alder, xml.transfer(calls)).terms.contract.is_option


@pytest.mark.parametrize(("code", "in_units"), [(None, False), (1, False), (0, True), (2, True)])
def test_what_the_quantity_counts(alder, hazel, juniper, engine, code, in_units):
    leg = tag("TrdLeg", tag("Leg", ID="ED", MMY="201606", Side=1), Qty=10, QtyTyp=code)
    for desk, message in [
        (alder, xml.transfer(QtyTyp=code)),
        (alder, xml.trade_report("22", TrdID=1, QtyTyp=code)),
        (hazel, xml.execution(QtyTyp=code)),
        (hazel, xml.execution(xml.spread(), leg)),
        (juniper, ice.transfer(QtyTyp=code)),
        (engine, xml.execution(ice.SUGAR, QtyTyp=code)),
    ]:
        assert read(desk, message).terms.quantity_in_units == in_units


def test_an_unknown_kind_of_quantity_is_refused(alder):
    assert "QtyTyp is “7”" in alder.is_refused(xml.transfer(QtyTyp=7)).refusal


def test_an_allocation_names_its_exchange(cedar):
    abroad = tag("Alloc", party(22, "sx"), party(1, "148"), Qty=3)
    mark = xml.trade_report("20", TrdID=1, side={"AllocInd": 2}, inside=abroad + share("995", 2))
    for message in mark, xml.instruction("allocate", abroad, share("995", 2), GrpID=1):
        assert [each.exchange for each in read(cedar, message).shares] == ["SX", None]


def test_an_instruction_in_units_is_refused(cedar, birch):
    group = cedar.marks(cedar.fills(buy=100))
    assert "QtyTyp" in cedar.is_refused(cedar.instruction("allocate", group, share(birch, 50), QtyTyp=0)).refusal


def test_the_day_is_judged_in_a_listed_spread(hazel):
    def butterfly(period):
        return xml.execution(xml.spread(period, SubTyp="BF"), at="0.01")

    assert "MMY" in hazel.is_refused(butterfly("20160610")).refusal
    hazel.does(butterfly("20160613"))
