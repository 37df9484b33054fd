"""What the console or its operator does without a message is no fault."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db.migrations.recorder import MigrationRecorder

from console.clearing.models import ClosedDay, Group
from console.engine.business_day import set_business_date
from console.reference.models import Contract, Product, Trader
from console.security.models import AuditEntry, Kind
from console.trace.models import Bond
from console.verify import first_fault
from tests import xml
from tests.ice import xml as ice
from tests.positions.days import end, may
from tests.trace.conftest import Peer, move_to
from tests.trace.wire import report


@pytest.fixture
def average(cedar):
    cedar.marks(cedar.fills(buy=10), average="A")
    return cedar.marks(cedar.fills(buy=5, at="2058.25"), average="A")


def test_a_day_that_was_opened_again_need_not_be_closed(alder, birch):
    birch.claims(alder.transfers())
    end()
    set_business_date("CME", may(11))
    set_business_date("CME", may(13))
    assert (ClosedDay.objects.count(), first_fault()) == (0, None)


@pytest.mark.parametrize("noted", ["Set to 2016-05-11 10:00 CT.", "Changed Business date."])
def test_nor_one_that_version_1_may_have_opened_again(alder, birch, noted):
    call_command("business_date", "CME", "--set", "2016-05-11")
    birch.claims(alder.transfers())
    end()
    ClosedDay.objects.all().delete()
    assert "closed day is missing" in first_fault()
    AuditEntry.objects.create(kind=Kind.COMMAND, text=f"House CME: {noted}")
    assert first_fault() is None


@pytest.mark.usefixtures("average")
def test_a_tick_and_a_bonds_names_may_be_edited():
    move_to()
    Peer("OAK").logs_on().does(report())
    Product.objects.update(tick=1)
    Bond.objects.filter(cusip="992001AB3").update(cusip="037833100", symbol="RENAMED")
    assert first_fault() is None


@pytest.mark.usefixtures("average")
def test_version_1_could_edit_a_multiplier():
    Product.objects.update(multiplier=5)
    assert "has 125 as its residual, but its sides make that 12.5" in first_fault()
    upgraded = MigrationRecorder.Migration.objects.earliest("applied").applied
    AuditEntry.objects.create(kind=Kind.COMMAND, by="load_reference", at=upgraded - timedelta(days=1))
    assert first_fault() is None


def test_a_cancelled_group_frees_its_sides_and_keeps_its_prices(cedar, birch, average):
    cedar.instructs("complete", average)
    cedar.instructs("allocate", average, xml.share(birch, 7, "B"))
    cedar.instructs("cancel group", average)
    assert (Group.objects.get().residual, first_fault()) == (125, None)


def test_an_agent_that_is_the_opposite_firm_too(alder, birch):
    birch.member.acts_for.add(alder.member)
    sent = birch.transfers(firm="010")
    assert first_fault() is None
    alder.updates(sent, LastQty=7)
    birch.does(xml.trade_report("20", TrdID=sent["TrdID"], LastQty=8, firm="010"))
    assert first_fault() is None


def test_challenged_sides_are_priced_assigned_and_cancelled_untold(engine, juniper, maple, larch):
    Trader.objects.create(badge="7001", guarantor=larch.member)
    for name in "E1", "E2":
        engine.does(ice.execution(TrdTyp=15, ExecID=name))
        juniper.does(ice.challenge(juniper.last))
    sugar = Contract.objects.get(product__code="SB", product__type="FUT", period="201607")
    sugar.settlement_prices.update_or_create(date=may(11), defaults={"price": Decimal("16.9")})
    engine.does(ice.broken({"ExecID": "E2"}))
    set_business_date("ICE", may(12))
    end("ICE")
    assert (maple.last_trade["LastPx"], larch.last_trade["LastPx"], first_fault()) == ("16.9", "16.9", None)
