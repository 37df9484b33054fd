from django.db import connection
from django.test.utils import CaptureQueriesContext

from console.clearing.models import Side
from console.verify import first_fault
from tests import xml


def statements(desk, *messages):
    with CaptureQueriesContext(connection) as counted:
        answers = desk.sends(*messages)
    return [query["sql"] for query in counted], answers


def test_a_batch_of_transfers_writes_each_table_once(alder):
    ran, _ = statements(alder, *(xml.transfer(RptID=f"T{n}") for n in range(100)))
    writes = [each for each in ran if "INSERT INTO" in each or "COPY" in each]
    for table in "clearing_trade", "clearing_side", "journal_entry", "journal_receipt":
        assert len([each for each in writes if f'"{table}" (' in each]) == 1
    assert Side.objects.count() == 200


def test_a_refusal_in_a_batch_takes_no_id_and_costs_no_second_run(alder):
    """A missing reason is noticed after the trade has been saved."""
    good, late_fault = xml.transfer(), xml.transfer(reason=None)
    usual, _ = statements(alder, good, good, good)
    ran, answers = statements(alder, good, late_fault, good, late_fault, good)
    assert [bool(each.refusal) for each in answers] == [False, True, False, True, False]
    assert [int(each["TrdID"]) - int(answers[0]["TrdID"]) for each in answers[::2]] == [0, 3, 6]
    assert len(ran) <= len(usual) + 2
    assert first_fault() is None
