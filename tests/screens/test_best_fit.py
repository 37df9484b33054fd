"""Fills at several prices that are shared out without averaging: on the ticket, and by a bulk action."""

from collections import Counter
from decimal import Decimal

import pytest

from console.clearing.models import Allocation, Side
from tests import xml
from tests.clerks_day.reading import fit_cells, number
from tests.desks import books
from tests.ice import xml as ice
from tests.screens.test_bulk import chooses, confirms
from tests.screens.test_giveup_parity import grid
from tests.screens.test_parity import assert_parity


class Order:
    def __init__(self, giver, takers, platform, seller, contract, price, tick):
        self.giver, self.takers, self.platform, self.seller = giver, takers, platform, seller
        self.contract, self.price, self.tick = contract, Decimal(price), Decimal(tick)

    def fills(self, *lots_by_tick, order="O1"):
        for ticks, lots in enumerate(lots_by_tick):
            side, at = xml.reported_side(1, self.giver, ClOrdID=order), self.price + ticks * self.tick
            terms = {"lots": lots, "at": at, "ExecID": f"{order}-{ticks}"}
            self.platform.does(xml.execution(self.contract, side, buyer=None, seller=self.seller, **terms))

    @property
    def sides(self):
        return list(self.giver.member.sides.order_by("pk"))

    def rows(self, *sizes):
        return grid(*((self.takers[place % 2].code, "ABC"[place], size) for place, size in enumerate(sizes)))

    def ticket(self, pricing, *sizes):
        """With its preview."""
        keys = [f"{self.giver.member.house_id}-{side.number}" for side in self.sides]
        page = self.giver.clerk.opens("/new/give-up/")
        page.types(trade=keys, pricing=pricing, **self.rows(*sizes))
        return page


@pytest.fixture(params=["CME", "ICE"])
def order(request, cedar, birch, alder, hazel, juniper, larch, poplar, engine):
    if request.param == "CME":
        return Order(cedar, (birch, alder), hazel, "800", xml.MINIS, "2058", "0.25")
    return Order(juniper, (larch, poplar), engine, "092", ice.SUGAR, "16.77", "0.01")


def booked():
    return {(each.account, each.price): each.quantity for each in Allocation.objects.all()}


def totals(allocations):
    lots = Counter()
    for each in allocations:
        lots[each.account] += each.quantity
    return [lots[account] for account in "ABC"]


@pytest.mark.parametrize("pricing", ["own", "fit"])
@pytest.mark.parametrize("fills", [(35, 34, 33), (*[9] * 10, 12)], ids=["columns", "listed"])
def test_the_ticket_books_the_grid_that_it_showed_and_only_once(order, pricing, fills):
    order.fills(*fills)
    page = order.ticket(pricing, "50%", "33.33%", "16.67%")
    for _ in range(2):
        assert f"Gave up {len(fills)} trades" in page.press("Send give-up").text(".notice")
        assert booked() == {("ABC"[row], price): lots for row, price, lots in fit_cells(page)}
        assert totals(Allocation.objects.all()) == [51, 34, 17]


def test_the_grid_shows_each_average_and_what_is_left(order):
    order.fills(3, 1, 3)
    page, middle = order.ticket("fit", 2, 1), order.price + order.tick
    assert [number(each) for each in page.texts("#fit td:nth-child(3)")] == [middle] * 4
    assert page.text("#fit tfoot tr").startswith("Not allocated 4")
    assert "Allocated 3 from 3 trades" in page.press("Send give-up").text(".notice")


def test_a_fill_that_is_corrected_after_the_preview_stops_it(order):
    order.fills(5, 5)
    page = order.ticket("fit", 4, 6)
    order.platform.does(xml.amendment("20", ExecID="O1-1", LastPx=order.price + 9 * order.tick))
    before = books()
    assert "nothing was done" in page.press("Send give-up").text(".notice.error")
    assert books() == before


def test_a_refusal_is_shown_in_the_row_that_was_typed(order):
    order.fills(1, 1, 1)
    before = books()
    page = order.ticket("fit", 1, 1, 1).press(
        "Send give-up", **{"shares-2-firm": order.giver.code, "shares-2-account": ""}
    )
    assert "account" in page.text(".grid tbody tr:nth-child(3) .errorlist")
    assert books() == before


def test_best_fit_sends_what_a_program_would(order):
    order.fills(2, 2, 2)
    page, (first, second), requests = order.ticket("fit", 2, 4), order.takers, []
    # The groups and allocations take their IDs one after the other.
    ids = order.giver.member.house.journal.order_by("position").last().subject + 1
    for place, (side, firm, account) in enumerate(zip(order.sides, (second, first, second), "BAB", strict=True)):
        requests.append(xml.trade_report("20", TrdID=side.number, side={"AllocInd": 1}))
        requests.append(xml.instruction("allocate", xml.share(firm, 2, account), GrpID=ids + 4 * place))
    assert_parity(order.giver, lambda: page.press("Send give-up"), *requests)


def test_percentages_over_many_groups_give_each_order_exactly_its_lots(order):
    order.fills(35, 34, 33)
    order.fills(*[1] * 6, order="O2")
    confirms(chooses(order.giver, "Mark each for give-up", "/trades/"))
    page = chooses(order.giver, "Allocate", "/groups/")
    page.types(**order.rows("50%", "33.333%", "16.667%"))
    assert [page.text(f"#lots-shares-{row}") for row in range(3)] == ["54", "36", "18"]
    confirms(page)
    assert totals(Allocation.objects.filter(group__order_id="O1")) == [51, 34, 17]
    assert totals(Allocation.objects.filter(group__order_id="O2")) == [3, 2, 1]


def test_percentages_of_many_small_trades_split_them_evenly(juniper, engine):
    juniper.member.accounts.create(code="J2")
    for name in range(4):
        engine.does(ice.execution(ExecID=name, lots=3))
    confirms(chooses(juniper, "Split", "/trades/"), **grid(("", "J2", "50%"), ("", "J-HOUSE", "50%")))
    assert juniper.positions() == {("J2", "SBN6"): 6, ("J-HOUSE", "SBN6"): 6}
    assert Side.objects.filter(state="split").count() == 4
