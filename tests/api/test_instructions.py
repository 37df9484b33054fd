import pytest
from django.db import OperationalError

from console.api import rates
from console.office.models import Approval
from console.orders.models import OrderInstruction
from console.reference.models import Firm
from console.storage import admission
from console.tabular import limits
from console.uploads import steps
from tests import xml
from tests.desks import Desk
from tests.orders.desks import OrderDesk
from tests.storage.test_fairness import used_up
from tests.uploads.files import table, workbook

ADDRESS = "/api/v1/instructions"
SHEET = "Order,To firm,Account,Qty\nORD-1,995,A,6\nORD-2,995,A,1\nORD-1,010,B,4\n"


@pytest.fixture
def cme(db):
    (desk := OrderDesk("CME")).fills(10)
    return desk


def posts(desk, body, content_type="text/csv", **headers):
    answer = desk.api.generic("POST", ADDRESS, body, content_type, headers=headers)
    return answer.status_code, answer.json()


@pytest.mark.parametrize(
    "body", [SHEET, workbook([line.split(",") for line in SHEET.splitlines()])], ids=["csv", "xlsx"]
)
def test_a_sheet_is_booked_without_a_second_clerk_and_counted(cme, body):
    Firm.objects.update(approval_above=1)
    earlier = cme.instructs(5, order="ORD-2")
    status, answer = posts(cme.giver, body)
    counts = {name: count for name, count in answer.items() if count and isinstance(count, int)}
    assert (status, counts) == (200, {"rows": 3, "orders": 2, "released": 1, "waiting": 1, "replaced": 1})
    assert answer["instructions"][1] == {
        "id": cme.instruction.number,
        "order": "ORD-2",
        "state": "waiting",
        "cause": "",
    }
    assert (cme.given, Approval.objects.count(), cme.instruction.replaces) == ({"A": 6, "B": 4}, 0, earlier)
    assert cme.instruction.steps.get().channel == "api"
    assert ["Sent by API" in desk.clerk.opens("/uploads/").text() for desk in (cme.giver, cme.first)] == [True, False]


def test_each_wrong_row_is_named_and_nothing_is_booked(cme):
    status, answer = posts(cme.giver, f"{SHEET}ORD-3,995,A,50%\nORD-2,959,A,x\n")
    assert (status, [each["cell"] for each in answer["wrong_rows"]]) == (400, ["D5", "B6", "D6"])
    assert answer["wrong_rows"][1] == {"row": 6, "cell": "B6", "column": "To firm", "cause": "CME has no firm “959”."}
    assert (OrderInstruction.objects.count(), cme.member.uploads.count()) == (0, 0)


def test_a_key_instructs_only_its_own_members_orders(cme):
    assert posts(cme.second, SHEET)[1]["waiting"] == 2
    assert cme.given == {}


def test_the_same_sheet_is_a_repeat_only_under_the_same_key(cme):
    first = posts(cme.giver, SHEET, Idempotency_Key="A")
    assert posts(cme.giver, SHEET, Idempotency_Key="A") == first
    for headers in {}, {"Idempotency-Key": "B"}:
        status, answer = posts(cme.giver, SHEET, **headers)
        assert (status, "released already" in answer["wrong_rows"][0]["cause"]) == (400, True)
    assert OrderInstruction.objects.count() == 2


def test_a_call_that_was_cut_off_goes_on_when_it_is_repeated(cme, monkeypatch):
    def book_one_and_fail(upload, book_next=steps.book_next):
        book_next(upload)
        raise OperationalError("The database has gone.")

    with monkeypatch.context() as patch:
        patch.setattr(steps, "REQUESTS_PER_COMMIT", 1)
        patch.setattr(steps, "book_next", book_one_and_fail)
        assert (posts(cme.giver, SHEET, Idempotency_Key="A")[0], OrderInstruction.objects.count()) == (503, 1)
    assert (posts(cme.giver, SHEET, Idempotency_Key="A")[1]["orders"], OrderInstruction.objects.count()) == (2, 2)


def test_an_order_that_is_refused_after_the_check_is_no_success(cme, monkeypatch):
    store = steps.store
    monkeypatch.setattr(steps, "store", lambda *arguments: (cme.instructs(10), store(*arguments)))
    status, answer = posts(cme.giver, SHEET)
    assert (status, answer["orders"], [each["row"] for each in answer["wrong_rows"]]) == (409, 1, [2])


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ("", 400, "it is empty"),
        (table(), 400, "its header is that of transfers. Allocation instructions need a column “Order”"),
        (table(order="O1"), 400, "If it holds allocation instructions, delete F (“price”), H (“reason”)"),
        (xml.tag("FIXML", xml.transfer()), 400, "it is XML"),
        (SHEET + "O,995,A,1\n" * limits.MAX_ROWS, 413, "more than 20,000 rows"),
        (" " * 33 * 2**20, 413, "32 MB"),
    ],
    ids=range(6),
)
def test_any_other_body_is_refused_whole(alder, body, status, cause):
    got, answer = posts(alder, body)
    assert (got, cause in answer["error"], alder.feed()) == (status, True, [])


def test_the_usual_guards_answer_in_json(alder, hazel, client, monkeypatch):
    assert "Bearer" in client.post(ADDRESS).json()["error"]
    assert [posts(desk, SHEET)[0] for desk in (hazel, Desk("ABCD"))] == [403, 403]
    assert (alder.api.get(ADDRESS).status_code, alder.api.post(ADDRESS, {"file": SHEET}).status_code) == (405, 400)
    with used_up(admission.REQUEST_THREADS, alder):
        assert posts(alder, SHEET)[0] == 429
    monkeypatch.setattr(rates, "seconds_to_wait", lambda key: 1)
    assert (posts(alder, SHEET)[0], OrderInstruction.objects.count()) == (429, 0)
