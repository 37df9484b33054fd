"""The page that claims a give-up into accounts, or changes them, and how the screens then show it."""

from datetime import time
from urllib.parse import urlencode

import pytest

from console.engine.business_day import set_business_date
from console.office.models import Scheme
from console.reference.models import Firm
from console.screens.timeliness.measures import measures
from tests.clearing.test_claims import HOUSES, RESIDUALS, allocated, offered
from tests.desks import books
from tests.office.test_approvals import latest
from tests.positions.days import end
from tests.screens.test_giveup_parity import cells
from tests.workbooks import sheets_in
from tests.xml import share

CLAIM, CHANGE, CORRECT = "Claim into accounts", "Change account", "Correct account"


@pytest.fixture(params=HOUSES)
def give_up(request, db):
    return allocated(*offered(request.param))


@pytest.fixture
def at_cme(db):
    return allocated(*offered("CME"))


def panel(give_up, desk=None):
    desk = desk or give_up.taker
    return desk.clerk.opens(desk.page_of(give_up.report))


def grid(**sizes):
    return cells("shares", ("account", "size"), *sizes.items())


def sends(give_up, button, **sizes):
    return panel(give_up).follow(button).press(button, **grid(**sizes))


def history(page):
    return [" ".join(each.text.split()) for each in page.tree.cssselect(".history li")][::-1]


def buttons(page):
    return page.texts("#panel form .buttons > a")


def test_a_claim_into_two_accounts_stays_one_row_and_counts_once(give_up):
    page, clerk = sends(give_up, CLAIM, A="60%", B="40%"), give_up.taker.clerk
    _, first, second = RESIDUALS[give_up.house]
    assert page.texts(".by-account tbody td") == [
        *("A Customer · CTI 4", "4", f"${first}"),
        *("B Customer · CTI 4", "3", f"${second}"),
    ]
    assert "B is not in your list" in page.text(".notice.warning")
    listed = clerk.opens("/give-ups/")
    [row] = listed.texts("tr[data-row]")
    assert "A + 1 more" in row
    assert listed.text("#totals") == "Bought 7 · Sold 0"
    assert [clerk.opens(each).texts("tr[data-row]") for each in ("/groups/", "/trades/")] == [[], []]
    [exported] = sheets_in(clerk.download("/give-ups/?export=xlsx"))["Give-ups"]
    assert (exported["Quantity"], exported["Account"]) == (7, "A (4), B (3)")
    assert len(list(measures(give_up.taker.member, 1))) == 1
    statement = sheets_in(clerk.download("/positions/statement"))
    assert [(each["Account"], each["Change"]) for each in statement["Give-ups"]] == [("A", 4), ("B", 3)]


def test_the_history_tells_each_change_and_the_executing_firms_pages_show_none(give_up):
    sends(give_up, CLAIM, A=4, SECRET=3)
    theirs = panel(give_up, give_up.giver)
    assert buttons(panel(give_up)) == [CHANGE]
    assert "Changed the account of" in sends(give_up, CHANGE, A=4, SECRET2=3).text(".notice.success")
    end(give_up.house)
    assert buttons(panel(give_up)) == [CORRECT]
    page = (
        panel(give_up).follow(CORRECT).press(CORRECT, **grid(SECRET3=7) | {"shares-1-account": "", "shares-1-size": ""})
    )
    assert "Corrected the account of" in page.text(".notice.success")
    assert history(page)[1:] == [
        "You claimed it into A (4) + SECRET (3)",
        "You changed the account from A (4) + SECRET (3) to A (4) + SECRET2 (3)",
        "You changed the account from A (4) + SECRET2 (3) to SECRET3, as a correction",
    ]
    assert "SECRET3 · Customer · CTI 4" in page.text("dl.terms")
    now = panel(give_up, give_up.giver)
    assert (history(now), now.value("version"), buttons(now)) == (history(theirs), theirs.value("version"), [])
    for address in now.address, f"{now.address}change-account/", "/give-ups/?day=all", "/positions/", "/messages/":
        assert "SECRET" not in give_up.giver.clerk.opens(address).html
    refused = give_up.giver.clerk.post(f"{now.address}change-account/", {"version": 2}, follow=True)
    assert "Only the claiming firm" in refused.text
    assert "SECRET" not in refused.text
    # Their page from before the changes is not out of date.
    assert "Asked to reverse" in theirs.press("Ask to reverse").text(".notice.success")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (grid(A=4, B=2), "add up to 6, and the give-up has 7"),
        (grid(A="60%", B="60%"), "more than 100"),
        (grid(A=4, a=3), "a is named twice"),
        (grid(A=4) | {"shares-1-size": 3}, "This is needed"),
        ({"shares-0-account": "", "shares-0-size": ""}, "Fill in the rows first"),
    ],
    ids=range(5),
)
def test_wrong_rows_do_nothing_and_are_kept(at_cme, typed, cause):
    before = books()
    page = panel(at_cme).follow(CLAIM).press(CLAIM, **typed)
    assert cause in page.text(".notice.error, .errorlist")
    assert (books(), page.value("shares-0-account") or "") == (before, typed["shares-0-account"])


def test_a_page_that_is_sent_twice_books_once(give_up):
    for button, sizes in (CLAIM, {"A": 4, "B": 3}), (CHANGE, {"A": 1, "C": 6}):
        page = panel(give_up).follow(button)
        page.press(button, **grid(**sizes))
        before = books()
        assert page.press(button, **grid(**sizes)).text(".notice.success")
        assert (books(), give_up.held()) == (before, sizes)


def test_an_old_claim_page_does_nothing_and_comes_back_with_the_new_lots(give_up):
    old = panel(give_up).follow(CLAIM)
    give_up.giver.instructs("change", give_up.report, lots=10)
    again = old.press(CLAIM, **grid(A="60%", B="40%"))
    assert "changed the quantity from 7 to 10" in again.text(".notice.warning")
    assert ("Buy 10" in again.text(".source"), give_up.held()) == (True, {})
    again.press(CLAIM)
    assert give_up.held() == {"A": 6, "B": 4}


@pytest.mark.parametrize(
    ("meanwhile", "said"),
    [
        (lambda it: it.does("rebook", B=7), "You changed the account from A to B"),
        (lambda it: it.giver.instructs("reverse", it.report), "asked to reverse it"),
        (lambda it: it.reverse(), "accepted the reversal"),
        (lambda it: it.taker.instructs("sub-allocate", it.report), "Its lots are in your group"),
    ],
    ids=["changed", "reversal asked", "reversed", "sub-allocated"],
)
def test_an_old_page_changes_no_account(at_cme, meanwhile, said):
    at_cme.does("claim", A=7)
    old = panel(at_cme).follow(CHANGE)
    meanwhile(at_cme)
    before = books()
    assert said in old.press(CHANGE, **grid(C=7)).text(".notice")
    assert books() == before


def test_a_change_outdates_the_firms_other_pages(at_cme):
    at_cme.does("claim", A=7)
    old = panel(at_cme)
    passing_on = old.follow("Sub-allocate")
    at_cme.does("rebook", B=7)
    before = books()
    for answer in old.press("Ask to reverse"), passing_on.press("Sub-allocate"):
        assert "nothing was done" in answer.text(".notice")
    assert books() == before


def test_yesterdays_statement_stays_though_yesterdays_page_is_sent(give_up):
    def statement():
        return sheets_in(give_up.taker.clerk.download("/positions/statement?day=2016-05-11"))

    give_up.does("claim", A=7)
    old = panel(give_up).follow(CHANGE)
    end(give_up.house)
    before = statement()
    assert "Corrected the account of" in old.press(CHANGE, **grid(B=7)).text(".notice.success")
    assert (statement(), give_up.held()) == (before, {"B": 7})


def test_a_second_clerk_sees_each_account_and_what_it_replaces(give_up):
    Firm.objects.update(approval_above=6)
    sends(give_up, CLAIM, A=4, B=3)
    asked = latest(give_up.taker)
    assert (asked.text("#panel section > h2"), give_up.held()) == ("Claim: 7 lots", {})
    assert asked.texts(".close-up dt")[2:4] == ["Account A", "Account B"]
    assert asked.texts(".close-up dd")[2:4] == ["4 · Customer · CTI 4", "3 · Customer · CTI 4"]
    asked.press("Approve")
    sends(give_up, CHANGE, A=4, C=3)
    asked = latest(give_up.taker)
    assert (asked.text("#panel section > h2"), asked.texts(".replaced dt")) == ("Change account: 7 lots", ["Account B"])
    asked.press("Approve")
    assert give_up.held() == {"A": 4, "C": 3}
    end(give_up.house)
    sends(give_up, CORRECT, A=4, D=3)
    asked = latest(give_up.taker)
    assert asked.text("#panel section > h2") == "Correct account: 7 lots"
    give_up.does("rebook", A=7)
    assert "It changed while it waited" in asked.press("Approve").text()
    assert give_up.held() == {"A": 7}


def test_only_schemes_of_the_firms_own_accounts_are_offered(at_cme):
    page = panel(at_cme).follow(CLAIM)
    typed = dict(
        page.types(**grid(A="60%", B="40%"), scheme_name="Ours").tree.get_element_by_id("ticket").form_values()
    )
    assert "Saved as" in at_cme.taker.clerk.post("/schemes/save/", typed).text
    Scheme.objects.create(
        firm=at_cme.taker.member.firm, house_id="CME", name="Theirs", rows=[["010", "X", "1", "", ""]]
    )
    page = panel(at_cme).follow(CLAIM)
    assert page.texts("[data-schemes] option")[1:] == ["Ours"]
    assert page.text(".schemes script") == '[["A", "60%", "", ""], ["B", "40%", "", ""]]'


def test_each_firm_finds_it_only_by_the_accounts_that_it_knows(at_cme):
    def finds(desk, **query):
        return len(desk.clerk.opens(f"/give-ups/?{urlencode(query)}").texts("tr[data-row]"))

    at_cme.does("claim", FIRST=7)
    at_cme.does("rebook", **{"Fund (B)": 4, 'Zürich "2"': 3})
    for account, ours, theirs in ("FIRST", 0, 1), ("fund (b)", 1, 0), ('Zürich "2"', 1, 0), ("customer", 0, 0):
        for name in "account", "q":
            assert [finds(desk, **{name: account}) for desk in (at_cme.taker, at_cme.giver)] == [ours, theirs], account
    assert (finds(at_cme.taker, q="üri"), finds(at_cme.taker, account="Fund")) == (1, 0)


def test_a_bulk_change_warns_that_it_gathers_the_lots(at_cme):
    at_cme.does("claim", A=4, B=3)
    listed = at_cme.taker.clerk.opens("/give-ups/")
    page = listed.press(CHANGE, item=[f"CME-{at_cme.taker.id_of(at_cme.report)}"])
    assert "It is in 2 accounts, and all its lots go into" in page.text(".outcomes")
    page.press("Change the account of 1 item", account="C")
    assert at_cme.held() == {"C": 7}


def test_the_list_that_chases_a_reversal_has_the_account_that_the_other_firm_knows(at_cme):
    at_cme.does("claim", TOLD=7)
    at_cme.does("rebook", SECRET=7)
    at_cme.taker.instructs("reverse", at_cme.report)
    set_business_date("CME", None, time(12))
    [copy] = at_cme.taker.clerk.opens("/?pile=waiting").follow("Cedar 560 1").tree.cssselect("#copy-list")
    assert "account TOLD;" in copy.get("data-copy")


def test_a_bulk_claim_gives_each_account_its_percentage_of_the_lots_together(cedar, birch):
    for price in "2058", "2058.25", "2058.5", "2058.75":
        cedar.marks(cedar.fills(buy=3, at=price), share(birch))
    keys = [f"CME-{each['Alloc/IndAllocID2']}" for each in birch.feed()]
    page = birch.clerk.opens("/").press(CLAIM, item=keys).types(**grid(A="50%", B="50%"))
    assert page.texts("#lots-shares-0, #lots-shares-1") == ["6", "6"]
    assert "4 went through, 12 lots" in page.press("Claim 4 items into accounts").text(".tally")
    assert birch.positions() == {("A", "ESM6"): 6, ("B", "ESM6"): 6}
