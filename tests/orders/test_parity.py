"""An instruction gives the same messages by screen, upload and API, as do its marks and allocations in FIXML."""

from itertools import groupby

import pytest

from console.orders.commands import Method
from tests import xml
from tests.orders.test_screens import page_of, rows
from tests.screens.test_parity import comparable, undone
from tests.uploads.files import run

SIZES = 51, 34, 17


def sends_fixml(desk, fills, allocations, average_id):
    """As a firm's own program would. `allocations` are the price, firm, lots and account of each."""
    giver = desk.giver
    if average_id:
        marks = {"AllocInd": 1} if desk.house == "CME" else {}
        group = [giver.marks(fill, AvgPxInd=1, AvgPxGrpID=average_id, **marks) for fill in fills][-1]
        giver.instructs("complete", group)
        giver.instructs("allocate", group, *(xml.share(*each[1:]) for each in allocations))
        return
    for fill, (_, at_its_price) in zip(fills, groupby(allocations, lambda each: each[0]), strict=True):
        giver.instructs("allocate", giver.marks(fill), *(xml.share(*each[1:]) for each in at_its_price))


@pytest.mark.parametrize("method", Method)
def test_every_way_in_gives_the_same_messages(desk, method):
    desk.fills(35), desk.fills(35, 1), desk.fills(32, 3)
    fills, ticket = desk.giver.feed(), page_of(desk).follow("Give an instruction")
    lines = (f"ORD-1,{to.firm},{to.booking.account},{to.lots},{method.label}\n" for to in desk.to(*SIZES))
    sheet = "Order,To firm,Account,Quantity,Method\n" + "".join(lines)
    with undone() as typed:
        ticket.press("Give instruction", method=method.value, **rows(desk, *SIZES))
        assert desk.given == dict(zip("ABC", SIZES, strict=True))
        allocations = list(desk.allocations.values_list("price", "member__code", "quantity", "proposed_account"))
        average_id = desk.allocations[0].group.average_id
    with undone() as uploaded:
        run(desk.giver, sheet)
    with undone() as posted:
        desk.giver.api.post("/api/v1/instructions", sheet, "text/csv")
    with undone() as sent:
        desk.instructs(1, order="Takes the same ID")
        sends_fixml(desk, fills, allocations, average_id)
    for messages in uploaded, posted, sent:
        assert [comparable(each.element) for each in messages] == [comparable(each.element) for each in typed]
