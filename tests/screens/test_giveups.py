import pytest

from tests.desks import books
from tests.screens.test_giveup_parity import REPORT, cells, grid, keys
from tests.xml import GOLD, amendment, execution, leg, share, spread


def test_a_selection_previews_its_average_and_says_what_does_not_fit(cedar):
    fills = cedar.fills(buy=30), cedar.fills(buy=10, at="2058.25"), cedar.fills(sell=1), cedar.fills(GOLD, buy=1)
    cedar.marks(fills[3])
    page = cedar.clerk.opens("/trades/selection/?" + "&".join(f"item={key}" for key in keys(*fills)))
    assert "Average 2,058.0625 Rounded 2,058.25 Residual $375.00 for the 40 that fit" in page.text("p")
    assert [text.split(" ", 1)[1][:14] for text in page.texts("li")] == ["It is in group", "Does not fit w"]
    assert "another side" in page.text("li")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("995", "", "30"), ("010", "", "11")], "only 10 lots left"),
        ([("995", "", "60%"), ("010", "", "60%")], "add up to 120"),
        ([("995", "", "1"), ("148", "", "1")], "cannot be given up"),
        ([("995", "", "1"), ("nobody", "", "1")], "no firm"),
        ([("995", "", "1"), ("010", "", "some")], "not a number"),
        ([("995", "", "99.9%"), ("010", "", "0.1%")], "less than one lot"),
    ],
)
def test_a_wrong_row_is_named_and_nothing_is_marked(cedar, rows, cause):
    fills = cedar.fills(buy=30), cedar.fills(buy=10, at="2058.25")
    before = books()
    page = cedar.clerk.opens("/new/give-up/").press(
        "Send give-up", trade=keys(*fills), pricing="average", **grid(*rows)
    )
    assert cause in page.text(".grid tbody tr:nth-child(2) .errorlist")
    assert (books(), len(page.tree.cssselect("[name=trade][checked]"))) == (before, 2)


def test_buys_and_sells_are_not_shared_out_together(cedar):
    fills = cedar.fills(buy=30), cedar.fills(sell=10)
    page = cedar.clerk.opens("/new/give-up/").press("Send give-up", trade=keys(*fills), **grid(("995", "", "5")))
    assert "cannot be shared out together" in page.text(".notice.error")
    assert "another side" in page.text("#preview")


def test_a_double_click_gives_up_once(cedar, birch):
    fill, page = cedar.fills(buy=30), cedar.clerk.opens("/new/give-up/")
    typed = {"trade": keys(fill), "pricing": "average", **grid(("995", "", "50%"))}
    assert page.press("Send give-up", **typed).address == page.press("Send give-up", **typed).address
    group = cedar.clerk.opens(f"/groups/CME/{cedar.last['GrpID']}/")
    for _ in range(2):
        group.press("Allocate", **grid(("995", "", "40%")))
    assert [each["Qty"] for each in birch.feed()] == ["15", "6"]


def test_a_fill_that_changed_after_the_page_was_drawn_stops_the_give_up(cedar):
    fill = cedar.fills(buy=30)
    page = cedar.clerk.opens("/new/give-up/")
    cedar.updates(fill, account="MOVED")
    assert "nothing was done" in page.press("Send give-up", trade=keys(fill)).text(".notice.error")


def test_the_groups_page_shows_the_arithmetic(cedar, birch):
    cedar.marks(cedar.fills(buy=30), average="G")
    group = cedar.marks(cedar.fills(buy=10, at="2058.25"), average="G")
    cedar.instructs("complete", group)
    cedar.instructs("allocate", group, share(birch, 15))
    page = cedar.clerk.opens(cedar.page_of(group))
    values = page.texts("#arithmetic td:last-child")
    assert values == ["$3,087,000.00", "$1,029,125.00", "$4,116,125.00", "$4,116,500.00", "$375.00"]
    assert "$234.38 stays with you" in page.text(".explains")
    assert page.text("#progress") == "0 claimed 15 pending 25 free"


def test_everything_lands_in_its_tab(cedar, birch, hazel):
    group = cedar.marks(cedar.fills(buy=10))
    waiting, refused, reversing = cedar.sends(cedar.instruction("allocate", group, *[share(birch, 2, "B")] * 3))
    birch.instructs("refuse", refused)
    birch.instructs("claim", reversing)
    birch.instructs("reverse", reversing)
    hazel.does(execution(TrdTyp=1, seller=birch))

    def counts(desk):
        return [int(count) for count in desk.clerk.opens("/").texts(".tiles b")]

    assert (counts(cedar), counts(birch), counts(hazel)) == ([1, 1, 1, 1, 1, 0], [2, 0, 0, 0, 1, 1], [0, 0, 0, 0, 1, 0])
    assert cedar.id_of(waiting) in cedar.clerk.opens("/?pile=waiting").text("#rows")
    assert len(birch.clerk.opens("/give-ups/?way=in&state=refused").texts("[data-row]")) == 1
    assert birch.clerk.opens("/give-ups/?way=out").texts("[data-row]") == []


def test_the_two_sided_ticket_puts_an_error_at_its_side_or_leg(hazel):
    ticket = hazel.clerk.opens("/new/two-sided/")
    outright = REPORT | {"contract": "gold", "price": "1285"}
    assert "not a member" in ticket.press("Report trade", **outright | {"sell-firm": "011"}).text("#field-sell-firm")
    legs = cells(
        "legs", ("contract", "direction", "quantity", "price"), ("GEM6", "buy", 1, "99"), ("GEU6", "sell", 0, "99")
    )
    assert "positive" in ticket.press("Report trade", **outright, shape="legs", **legs).text(
        ".grid tr:nth-child(2) .errorlist"
    )


def test_a_fill_is_not_pulled_out_of_another_average(cedar):
    fills = cedar.fills(buy=30), cedar.fills(buy=10)
    cedar.marks(fills[0], average="THEIRS")
    before = books()
    page = cedar.clerk.opens(f"/new/give-up/?trade={keys(fills[0])[0]}")
    page = page.press("Send give-up", trade=keys(*fills), pricing="average")
    assert ("cannot be marked" in page.text(".notice.error"), books()) == (True, before)


def test_a_stale_give_up_names_the_trade_and_its_change(cedar, birch):
    fill = cedar.fills(buy=33)
    page = cedar.clerk.opens("/new/give-up/")
    cedar.platform.does(amendment("20", ExecID=fill["ExecID"], LastQty=44))
    error = page.press("Send give-up", trade=keys(fill), **grid(("995", "", "100%"))).text(".notice.error")
    assert error.startswith(f"Trade {fill['TrdID']}:")
    assert "from 33 to 44" in error


def test_a_clerk_is_asked_about_legs_that_miss_the_spreads_price(hazel, cedar, elm):
    legs = leg("201606", 1, 10, "99.34"), leg("201609", 2, 10, "99.25")
    ticket = hazel.clerk.opens(hazel.page_of(hazel.does(execution(spread(), *legs, TrdTyp=1, at="0.09"))) + "correct/")
    assert "The legs net to 0.09" in ticket.press("Send correction", price="5").text()
    emptied = {f"legs-1-{name}": "" for name in ("contract", "direction", "quantity", "price")}
    assert "This is needed" not in ticket.press("Send correction", **emptied).text()
