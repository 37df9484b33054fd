"""Trades, groups and allocations: each action gives the same messages by its form as by the API."""

import pytest

from tests.positions.days import end
from tests.screens.test_parity import TICKET, assert_parity
from tests.xml import MINIS, amendment, execution, instruction, leg, party, reported_side, share, spread, transfer

SIDES = {"buy-firm": "560", "sell-firm": "elm", "buy-account": "FILLS", "sell-account": "FILLS"}
REPORT = {"execution_id": "X1", "quantity": "10", "buy-order_id": "O1", "sell-order_id": "O1", **SIDES}


def cells(prefix, names, *rows):
    return {f"{prefix}-{n}-{name}": value for n, row in enumerate(rows) for name, value in zip(names, row, strict=True)}


def grid(*rows):
    return cells("shares", ("firm", "account", "size"), *rows)


def keys(*fills):
    return [f"CME-{fill['TrdID']}" for fill in fills]


def test_a_one_sided_trade(alder):
    ticket = alder.clerk.opens("/new/trade/")
    assert_parity(
        alder, lambda: ticket.press("Send trade", **TICKET, trade_type="efp"), transfer(TrdTyp=2, reason=None)
    )


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (
            {"contract": "ESM6", "price": "2058", "trade_type": "regular", "buy-broker": "TFS"},
            execution(MINIS, reported_side(1, "560", "FILLS", party(30, "TFS"), ClOrdID="O1"), buyer=None),
        ),
        ({"shape": "listed", "spread": "1", "price": "0.5"}, execution(spread(SubTyp="BF"), at="0.5", TrdTyp=1)),
        (
            {"shape": "legs", "price": "-99.16"}
            | cells(
                "legs",
                ("contract", "direction", "quantity", "price"),
                ("GEM6", "buy", 10, "99.34"),
                ("GEU6", "sell", 20, "99.25"),
            ),
            execution(spread(), leg("201606", 1, 10, "99.34"), leg("201609", 2, 20, "99.25"), at="-99.16", TrdTyp=1),
        ),
    ],
    ids=["outright", "listed spread", "own legs"],
)
def test_a_two_sided_trade(hazel, typed, message):
    assert_parity(hazel, lambda: hazel.clerk.opens("/new/two-sided/").press("Report trade", **REPORT | typed), message)


@pytest.mark.parametrize("contract", [MINIS, spread(SubTyp="BF")], ids=["outright", "spread"])
def test_a_held_trade(hazel, cedar, contract):
    block = hazel.does(execution(contract, TrdTyp=1, at="2058" if contract == MINIS else "0"))
    ours, theirs = hazel.clerk.opens(hazel.page_of(block)), cedar.clerk.opens(cedar.page_of(block))
    assert_parity(cedar, lambda: theirs.press("Accept"), cedar.about("22", block))
    assert_parity(cedar, lambda: theirs.press("Reject it", note="No"), cedar.about("23", block, Txt="No"))
    assert_parity(hazel, lambda: ours.press("Cancel it"), amendment("10"))
    assert_parity(
        hazel, lambda: ours.follow("Correct").press("Send correction", quantity=7), amendment("20", LastQty=7)
    )


def test_new_give_ups(cedar, birch, alder):
    fills = cedar.fills(buy=30), cedar.fills(buy=10, at="2058.25")
    page, group = cedar.clerk.opens("/new/give-up/"), str(int(fills[1]["TrdID"]) + 2)

    def send(*chosen, **typed):
        return lambda: page.press("Send give-up", trade=keys(*chosen), **typed)

    assert_parity(cedar, send(*fills), *map(cedar.mark, fills))
    directed = (cedar.mark(fill, share(birch, account="B")) for fill in fills)
    assert_parity(cedar, send(*fills, **grid(("birch", "B", "100%"))), *directed)
    shared = instruction("allocate", share(birch, 20, "B"), share(alder, 10), GrpID=group)
    assert_parity(cedar, send(fills[0], **grid(("995", "B", "20"), ("10", "", "10"))), cedar.mark(fills[0]), shared)
    averaged = [cedar.mark(fill, average="G") for fill in fills]
    assert_parity(cedar, send(*fills, pricing="average", average_id="G", complete=None), *averaged)
    by_percent = send(*fills, pricing="average", average_id="G", **grid(("995", "B", "50%"), ("10", "", "25%")))
    assert_parity(cedar, by_percent, *averaged, instruction("complete", GrpID=group), shared)


def test_a_group(cedar, birch):
    fill = cedar.fills(buy=9)
    group = cedar.marks(fill, average="G")

    def presses(button, about=group, **typed):
        return lambda: cedar.clerk.opens(cedar.page_of(about)).press(button, **typed)

    assert_parity(cedar, presses("Unmark it", fill), cedar.mark(fill, AllocInd=0))
    assert_parity(cedar, presses("Complete"), cedar.instruction("complete", group))
    cedar.instructs("complete", group)
    assert_parity(cedar, presses("Reopen"), cedar.instruction("reopen", group))
    allocate = cedar.instruction("allocate", group, share(birch, 4, "B"))
    assert_parity(cedar, presses("Allocate", **grid(("birch", "B", "4"))), allocate)
    cedar.does(allocate)
    assert_parity(cedar, presses("Cancel it"), cedar.instruction("cancel group", group))


@pytest.mark.parametrize(
    ("before", "firm", "button", "typed", "verb", "stated"),
    [
        ([], "birch", "Claim", {"account": "NEW"}, "claim", {"account": "NEW"}),
        (["refuse"], "birch", "Claim", {}, "claim", {}),
        ([], "birch", "Refuse it", {"note": "No"}, "refuse", {"Txt": "No"}),
        ([], "cedar", "Save changes", {"quantity": "3"}, "change", {"lots": 3}),
        ([], "cedar", "Save changes", {"firm": "alder"}, "change", {"firm": "010"}),
        ([], "cedar", "Cancel it", {}, "cancel", {}),
        (["claim"], "cedar", "Ask to reverse", {"note": "Oops"}, "reverse", {"Txt": "Oops"}),
        (["claim"], "birch", "Ask to reverse", {}, "reverse", {}),
        (["claim", "reverse"], "birch", "Withdraw reversal", {}, "withdraw", {}),
        (["claim", "reverse"], "cedar", "Reverse it", {}, "accept reversal", {}),
        (["claim", "reverse"], "cedar", "Refuse it", {}, "refuse reversal", {}),
    ],
)
def test_an_allocation(request, cedar, birch, before, firm, button, typed, verb, stated):
    cedar.marks(cedar.fills(buy=9), share(birch, account="B"))
    given, desk = cedar.last, request.getfixturevalue(firm)
    for each in before:
        birch.instructs(each, given)
    page = desk.clerk.opens(desk.page_of(given))
    assert_parity(desk, lambda: page.press(button, **typed), desk.instruction(verb, given, **stated))


@pytest.mark.parametrize("rows", [[], [("010", "A", 4)]])
def test_a_sub_allocation(cedar, birch, rows):
    cedar.marks(cedar.fills(buy=9), share(birch, account="B"))
    claimed = birch.instructs("claim", cedar.last)
    page = birch.clerk.opens(birch.page_of(claimed)).follow("Sub-allocate")
    by_api = birch.instruction("sub-allocate", claimed, *(share(firm, lots, account) for firm, account, lots in rows))
    assert_parity(birch, lambda: page.press("Sub-allocate", **grid(*rows)), by_api)


def test_a_claim_into_accounts_and_their_changes(cedar, birch):
    cedar.marks(cedar.fills(buy=10), share(birch, account="B"))
    given = cedar.last

    def both_ways(button, verb, sizes, **lots):
        page = birch.clerk.opens(birch.page_of(given)).follow(button)
        typed = cells("shares", ("account", "size"), *zip(lots, sizes, strict=True))
        by_api = birch.into_accounts(verb, given, **lots)
        assert_parity(birch, lambda: page.press(button, **typed), by_api)
        birch.does(by_api)

    both_ways("Claim into accounts", "claim", ["60%", "40%"], A=6, B=4)
    both_ways("Change account", "rebook", ["6", "4"], A=6, C=4)
    end()
    both_ways("Correct account", "rebook", ["1", "4", "5"], A=1, C=4, D=5)
