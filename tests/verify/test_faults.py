"""Each of `verify`'s checks, with its fault planted."""

import pytest
from django.core.management import CommandError, call_command
from django.db.models import F

from console.clearing.models import (
    Allocation,
    ClosedDay,
    ClosingPosition,
    Counter,
    Execution,
    Group,
    Posting,
    Side,
    Trade,
)
from console.fix.models import Sequence
from console.journal.models import Entry, Receipt
from console.reference.models import Member
from console.storage.models import Head
from console.trace.models import Part, Report, UsedId
from console.verify import first_fault
from tests import xml
from tests.ice import xml as ice
from tests.journal.tampering import unguard_journal
from tests.positions.days import end
from tests.starts import opened
from tests.trace.conftest import Peer, move_to
from tests.trace.wire import report

CME = Entry.objects.filter(house="CME").order_by("position")


@pytest.fixture
def _two_days(alder, birch, cedar, maple, engine):
    birch.claims(alder.transfers())
    cedar.marks(cedar.fills(buy=10), xml.share(birch, 4, "B"))
    birch.instructs("claim", birch.last)
    end()
    birch.claims(alder.transfers())
    end()
    engine.does(xml.execution(xml.future("SB", "201607", "IFUS"), at="16.77", buyer=maple, seller="090"))
    move_to()
    oak = Peer("OAK").logs_on()
    oak.does(report("571=ONE"))
    oak.does(report("571=TWO"))
    assert first_fault() is None
    unguard_journal()


def first(rows):
    return rows.model.objects.filter(pk=rows.order_by("pk").first().pk)


def rewritten(entries, **changes):
    """With the chain made to fit, as a fault in the console itself would leave it."""
    house, digest = entries.first().house, ""
    entries.update(**changes)
    for entry in house.journal.order_by("position"):
        digest = entry.digest_after(digest)
        Entry.objects.filter(pk=entry.pk).update(digest=digest)
    Head.objects.filter(house=house).update(digest=digest)


def moved_between(postings):
    """So that they still add up to zero."""
    for posting, change in zip(postings.order_by("pk"), (-1, 1), strict=False):
        Posting.objects.filter(pk=posting.pk).update(quantity=F("quantity") + change)


TRANSFERRED = Posting.objects.filter(movement="transferred")
KEPT = ClosingPosition.objects.filter
GIVEN = Posting.objects.exclude(allocation=None)
LAST_REPORT = Part.objects.filter(report__number=1_000_000_002), Report.objects.filter(number=1_000_000_002)
FAULTS = {
    "Entry 2 of CME's journal, message 1 of 010, has been altered": lambda: CME.filter(position=2).update(body="<X/>"),
    "Entry 3 of CME's journal, message 1 of 995, has been altered": lambda: CME.filter(position=3).update(actor="x"),
    "Entry 2 of CME's journal is missing": lambda: CME.filter(position=2).delete(),
    r"CME's journal has \d+ entries, and should end": lambda: CME.last().delete(),
    "ICE's journal has 0 entries, and should end at entry 4": lambda: Entry.objects.filter(house="ICE").delete(),
    "does not end with the entry that was written last": lambda: Head.objects.update(digest="0"),
    "message 99 of 010, should have the number 1": lambda: rewritten(CME.filter(position=2), number=99),
    "should be the day's report 1": lambda: rewritten(Entry.objects.filter(report_number=1), report_number=2),
    "Longs and shorts in .* differ by 46": lambda: first(Posting.objects.all()).delete(),
    "is matched and should hold .46, but its postings add up to .45": lambda: moved_between(TRANSFERRED),
    r"should hold \+46 in its account, but its postings add up to \+0": lambda: TRANSFERRED.filter(quantity=46).update(
        member=Member.objects.get(code="560")
    ),
    r"should move -4, but its postings add up to \+0": lambda: GIVEN.filter(quantity=-4).update(account="OTHER"),
    r"is cancelled and should hold \+0": lambda: first(Side.objects.all()).update(state="cancelled"),
    r"is claimed and should move \+4, but its postings add up to \+0": lambda: GIVEN.delete(),
    "FILLS should pay a residual of 0.00 for 4 of .* postings have -0.01": lambda: first(GIVEN).update(residual="0.01"),
    r"Posting \d+ of CME 995 transfer .* has 0.01 as its residual, but its cause has 0": lambda: first(
        TRANSFERRED.filter(quantity=46)
    ).update(residual="0.01"),
    "has 2016-05-12 as its business_date, but its cause's messages are of 2016-05-11": lambda: first(GIVEN).update(
        business_date="2016-05-12"
    ),
    "has 1 as its residual, but one without a side or an allocation has 0": lambda: Posting.objects.create(
        **GIVEN.values().first()
        | {"id": None, "allocation_id": None, "movement": "expired", "quantity": 0, "residual": 1}
    ),
    "has 11 as its quantity, but that adds up to 10": lambda: Group.objects.update(quantity=11),
    "has 5 as its allocated, but that adds up to 4": lambda: Group.objects.update(allocated=5),
    "has 3 as its claimed, but that adds up to 4": lambda: Group.objects.update(claimed=3),
    "has 9 at 2058 as its fills, but its sides make that 10 at 2058": lambda: Group.objects.update(fills={"2058": 9}),
    r"CME would give out the ID \d+ a second time": lambda: Counter.objects.update(last_id=F("last_id") - 1),
    "has 5 in its books, but was sent no message": lambda: Execution.objects.create(
        **Execution.objects.values().first() | {"id": None, "number": 5, "execution_id": "X5"}
    ),
    "transfer .* has 1285.4 as its price, but its last message says 1285.3": lambda: Trade.objects.filter(
        type="transfer"
    ).update(price="1285.4"),
    "CME reported its positions at the end of 2016-05-11, but that closed day is missing": lambda: first(
        ClosedDay.objects.all()
    ).delete(),
    "TPTY's request 1 was accepted, but its receipt is missing": lambda: first(Receipt.objects.all()).delete(),
    "ABCD has 1 as its count of used IDs on 2016-05-11, but .* 2": lambda: first(UsedId.objects.all()).delete(),
    r"is about \d+, which is not in the books": lambda: Allocation.objects.update(number=None),
    r"CME 995 closed 2016-05-12 with \+91 .* add up to \+92": lambda: KEPT(quantity=92).update(quantity=91),
    r"CME 995 closed 2016-05-11 with \+0 .* add up to \+46": lambda: KEPT(quantity=46).delete(),
    "Bond report 1000000001 is missing": lambda: first(Report.objects.all()).update(number=1_000_000_003),
    "is about bond report 1000000002, which is not": lambda: [rows.delete() for rows in LAST_REPORT],
    "is not in its reporter's books": lambda: Part.objects.filter(role="reporter").delete(),
    "FIX session OAK would send a second message": lambda: Sequence.objects.update(next_out=F("next_out") - 1),
}


@pytest.mark.usefixtures("_two_days")
@pytest.mark.parametrize("fault", FAULTS)
def test_it_names_the_fault(fault):
    FAULTS[fault]()
    with pytest.raises(CommandError, match=fault):
        call_command("verify")


@pytest.mark.usefixtures("_two_days")
def test_later_entries_do_not_cover_up_the_loss_of_the_last_ones(alder):
    alder.is_refused(xml.transfer(sell=0))
    whole = CME.count()
    CME.filter(position__gt=whole - 2).delete()
    alder.is_refused(xml.transfer(sell=-1))
    assert first_fault() == "CME's journal does not end with the entry that was written last."
    alder.transfers()
    assert first_fault() == f"CME's journal has {whole + 3} entries, and should end at entry {whole}."


def test_amounts_that_still_net_to_zero(alder):
    alder.transfers(amounts={"CRES": "12.34"})
    Side.objects.update(residual=F("residual") * 2)
    assert first_fault() == "CME 010 transfer 100002 has 24.68 as its residual, but its last message says 12.34."


def test_a_premium_that_no_message_states(juniper):
    juniper.does(ice.transfer(contract=ice.SUGAR_PUTS, at="0.5"))
    Side.objects.filter(role="claiming").update(premium=-5599)
    assert first_fault().endswith("has -5599 as its premium, but the other side makes that -5600.")


@pytest.mark.only("sqlite")
def test_a_file_that_another_program_has_spoilt(tmp_path):
    console, _ = opened(tmp_path)
    console.sql("DELETE FROM reference_firm WHERE id = 1")
    found = console.run("verify")
    assert (found.returncode, "refers to a row of reference_firm that is missing" in found.stderr) == (1, True)
    file = tmp_path / "console.sqlite3"
    file.write_bytes(file.read_bytes().replace(b"COMEX", b"XEMOC", 1))
    assert "The database's file is damaged" in console.run("verify").stderr


SIGHTS = """
import threading
from console.reference.models import Member
from console.storage.database import snapshot
writer = threading.Thread(target=Firm.objects.create, kwargs={"name": "Written meanwhile"})
with snapshot():
    before = Firm.objects.count()
    writer.start()
    writer.join()
    during = Firm.objects.count()
print(during - before, Firm.objects.count() - before)
"""


def test_its_snapshot_neither_sees_a_writer_nor_holds_it_up(tmp_path):
    console, _ = opened(tmp_path)
    assert console.does("shell", "-v0", "-c", SIGHTS) == "0 1\n"
