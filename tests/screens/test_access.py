"""Walks every URL as another firm, as a viewer and logged out."""

import re
from io import BytesIO
from urllib.parse import parse_qs, urlsplit

import pytest
from django.urls import URLPattern, get_resolver, reverse

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.clearing.commands import Booking
from console.clearing.models import Execution
from console.engine.end_of_day import end_day
from console.engine.pipeline import outcome_of
from console.journal.models import Entry
from console.office.models import Approval, BulkAction, ClaimRule, SavedFilter, Scheme, StandingInstruction, WorkNote
from console.orders.commands import Destination, InstructOrder
from console.reconciliation import runs, storing
from console.reconciliation.models import Reconciliation, SavedProfile
from console.reconciliation.sides import Side
from console.reference.models import Firm, Member, User
from tests.browsing import Browser
from tests.desks import books
from tests.reconciliation.files import export
from tests.screens.test_parity import TICKET
from tests.trace.conftest import Peer
from tests.trace.wire import report
from tests.uploads.files import table, uploaded
from tests.xml import GOLD, NOTES, execution, future, reported_side, share

SUGAR = future("SB", "201607", "IFUS")
OPEN_TO_ALL = {"login", "login-code", "logout", "session", "healthz", "fixml", "api-instructions", "demo-switch"}
FOR_READING = {
    *(
        "queue",
        "search",
        "trades",
        "trade",
        "trade-fixml",
        "password",
        "codes",
        "executions",
        "execution",
        "execution-fixml",
    ),
    *("give-ups", "give-up", "give-up-fixml", "groups", "group", "group-fixml"),
    *("orders", "order", "standing"),
    *("bonds", "bond", "bond-messages"),
    *("files", "file-trades", "file-positions", "profiles", "reconciliations", "reconciliation"),
    *("messages", "message", "message-fixml", "messages-fixml", "selection-fixml"),
    *(
        "positions",
        "statement",
        "timeliness",
        "inspector",
        "rules",
        "approvals",
        "approval",
        "schemes",
        "saved-filters",
    ),
}
FOR_ADMINISTRATORS = {"firm-users", "firm-accounts", "firm-keys", "firm-settings", "firm-audit"}
SECRETS = ["ALDER-SECRET", "BIRCH-SECRET", "ORDER-SECRET", "1285.3", "1,285.3", "clerk-of-010", "clerk-of-995"]


def routes(resolver=None, arguments=()):
    for each in (resolver or get_resolver()).url_patterns:
        named = (*arguments, *each.pattern.regex.groupindex)
        if isinstance(each, URLPattern):
            yield each.name, named
        elif each.namespace != "admin":
            yield from routes(each, named)


ROUTES = {name: arguments for name, arguments in routes() if name not in OPEN_TO_ALL}


@pytest.fixture
def at_ice(birch, larch, juniper, engine, cedar, maple):
    """The numbers of Birch's things of two days at ICE, where it is 132. Cedar belongs there too, as 092."""
    for desk, firm in (larch, birch), (engine, birch), (maple, cedar):
        Member.objects.filter(pk=desk.member.pk).update(firm=firm.member.firm)
    sides = reported_side(1, larch, "BIRCH-SECRET"), reported_side(2, juniper, "ALDER-SECRET")
    engine.does(execution(SUGAR, *sides, buyer=None, seller=None, at="1285.3", ExecID="YESTERDAY"))
    end_day("ICE", larch.member.house.business_date)
    engine.does(execution(SUGAR, *sides, buyer=None, seller=None, at="1285.3", ExecID="TODAY"))
    given, _, fill = larch.feed()
    group = larch.marks(given, share(juniper))
    return [
        fill["TrdID"],
        given["TrdID"],
        group["GrpID"],
        larch.last["Alloc/IndAllocID2"],
        engine.member.executions.first().number,
    ]


def set_up_office(birch, waiting, pk):
    member, firm, user = birch.member, birch.member.firm, User.objects.get(username="clerk-of-995")
    ClaimRule.objects.create(pk=pk, firm=firm, place=1, name="BIRCH-SECRET")
    rows = [["010", "", "1", "", ""]]
    Scheme.objects.create(pk=pk, firm=firm, house_id="CME", name="BIRCH-SECRET", rows=rows)
    used = Scheme.objects.create(pk=pk + 1, firm=firm, house_id="CME", name="BIRCH-SECRET-2", rows=rows)
    account = member.accounts.create(code="BIRCH-SECRET-4", to_give_up=True)
    StandingInstruction.objects.create(pk=pk, account=account, scheme=used)
    SavedFilter.objects.create(user=user, screen="trades", name="BIRCH-SECRET")
    edit = {"revision": 1, "changed_by": user.username, "changed_at": member.house.now()}
    WorkNote.objects.create(firm=firm, member=member, number=waiting, text="BIRCH-SECRET", owner=user, **edit)
    action = BulkAction.objects.create(pk=pk, user=user, verb="reject", chosen_at="/")
    action.items.create(member=member, number=waiting, version=1, lots=46)
    Firm.objects.update(approval_above=1)
    birch.clerk.opens("/new/transfer/").press("Send transfer", **TICKET | {"opposite_firm": "010"})
    Firm.objects.update(approval_above=None)
    Approval.objects.update(id=pk)
    SavedProfile.objects.create(pk=pk, firm=firm, name="BIRCH-SECRET")
    file, _ = storing.store(BytesIO(export({"account": "BIRCH-SECRET"})), "BIRCH-SECRET.csv", firm, user.username)
    reconciliation = Reconciliation.objects.create(pk=pk, firm=firm, name="BIRCH-SECRET")
    runs.run(reconciliation, Side([member]), Side(files=[file]), "trade", None, user.username)


@pytest.fixture
def at_trace(birch, cedar):
    """Birch's control numbers at TRACE, where it is ABCD. Cedar belongs there too, and is no party to them."""
    for code, desk in ("ABCD", birch), ("MNOP", cedar):
        Member.objects.filter(code=code).update(firm=desk.member.firm)
    oak = Peer("OAK").logs_on()
    return [int(oak.does(report("571=ORDER-SECRET|5149=BIRCH-SECRET"))[1003])]


@pytest.fixture
def addresses(alder, birch, at_ice, at_trace):
    """For each route, its addresses that lead to Birch's data, with queries that ask for that data too."""
    terms = {"account": "ALDER-SECRET", "order": "ORDER-SECRET"}
    waiting, matched = alder.transfers(**terms), alder.transfers(**terms)
    birch.clerk.opens(birch.page_of(matched)).press("Claim", account="BIRCH-SECRET")
    sent = birch.transfers(to=alder, account="BIRCH-SECRET")
    numbers = [birch.id_of(each) for each in (waiting, matched, sent)]
    Member.objects.filter(code="TPTY").update(firm=birch.member.firm)
    group = birch.marks(birch.fills(GOLD, buy=9, at="1285.3"), share(alder, 4, "ALDER-SECRET"))
    given, taken = birch.last, alder.marks(alder.fills(GOLD, buy=9, at="1285.3"), share(birch)) and birch.last
    numbers += [group["GrpID"], birch.id_of(given), birch.id_of(taken), Execution.objects.last().number]
    birch.platform.does(
        execution(GOLD, reported_side(1, birch, "BIRCH-SECRET", ClOrdID="ORDER-SECRET"), buyer=None, at="1285.3")
    )
    instruction = InstructOrder("ORDER-SECRET", (Destination("010", 99, booking=Booking("ALDER-SECRET")),))
    numbers.append(outcome_of([instruction], Actor(birch.member, Channel.API, "key")).instruction.number)
    entry = Entry.objects.feed(birch.member).last().pk
    set_up_office(birch, waiting=numbers[0], pk=entry)
    upload = uploaded(birch, table(account="BIRCH-SECRET", to_firm="010"), "BIRCH-SECRET.csv").pk

    def of(name):
        houses = {"CME": numbers, "ICE": at_ice, "TRACE": at_trace}
        for house, number in [(code, each) for code in houses for each in houses[code]]:
            known = {"house": house, "number": number, "pk": entry, "upload": upload, "row": 2}
            path = reverse(name, kwargs={argument: known[argument] for argument in ROUTES[name]})
            yield f"{path}?open={house}-{number}&id={entry}&trade={house}-{number}&message={entry}&day=all"
            if name in ("queue", "orders-release"):
                yield f"{path}?pile=orders&open={house}-{number}&order={house}-{number}&shown={house}-{number}"
        yield f"{path}?pile=fills"
        yield f"{path}?open={entry}&q=SECRET&member={birch.member.pk}"
        yield f"{path}?reports=1-9"
        yield f"{path}?item=CME-{numbers[0]}&items=CME-{numbers[0]}&seen=9&text=X&noted=BIRCH&q={numbers[0]}"
        yield f"{path}?pile=waiting&open=late-{alder.member.pk}"
        yield f"{path}?open={at_trace[0]}&like={at_trace[0]}&day=all&as=fix"
        yield f"{path}?day=all&export=csv"

    return of


def visits(browser, addresses):
    typed = {
        "version": "1",
        "account": "X",
        "trade_date": "2016-05-11",
        "pricing": "own",
        "firm": "090",
        "their_account": "X",
    }
    for address in addresses:
        yield browser.get(address)
        yield browser.post(address, {**typed, **parse_qs(urlsplit(address).query)})


def entitled(desk, name):
    return desk.user("administrator") if name in FOR_ADMINISTRATORS else desk.clerk


def test_as_a_clerk_the_administrators_screens_are_shut(addresses, birch):
    for name in FOR_ADMINISTRATORS:
        assert {response.status_code for response in visits(birch.clerk, addresses(name))} == {403}, name


def test_logged_out(addresses):
    for name in ROUTES:
        for response in visits(Browser(), addresses(name)):
            assert (response.status_code, response.url.partition("?")[0]) == (302, "/login/"), name


def test_as_another_firm(addresses, cedar):
    before = books()
    for name, arguments in ROUTES.items():
        for response in visits(entitled(cedar, name), addresses(name)):
            assert response.status_code in ((404, 405) if arguments else (200, 302, 405)), name
            assert not [secret for secret in SECRETS if secret.encode() in response.getvalue()], name
    assert books() == before


def test_as_a_viewer(addresses, birch):
    before, viewer = books(), birch.user("viewer")
    for name in ROUTES:
        statuses = {response.status_code for response in visits(viewer, addresses(name))}
        if name in ("files", "reconciliation"):  # Their forms are posted to the list's own address.
            assert {viewer.post(address).status_code for address in addresses(name)} == {403}
            statuses.remove(403)
        assert statuses <= ({200, 302, 404, 405} if name in FOR_READING else {403}), name
        assert bool({200, 302} & statuses) == (name in FOR_READING), name
    assert books() == before


def test_as_the_owner_every_address_leads_somewhere(addresses, birch):
    """So the refusals above are not for want of something to find."""
    for name in sorted(ROUTES, key=lambda name: name.endswith("-delete")):
        assert any(response.status_code in (200, 302) for response in visits(entitled(birch, name), addresses(name))), (
            name
        )


def test_a_viewer_is_shown_no_action(alder, birch):
    page = birch.user("viewer").opens(birch.page_of(alder.transfers()))
    assert page.texts("#panel button") == ["Copy"]
    assert "Transfer" not in page.texts("nav a")


@pytest.mark.parametrize("role", ["viewer", "clerk", "administrator"])
def test_no_user_of_a_firm_gets_into_the_admin(alder, role):
    for address in "/admin/", "/admin/clearing/side/", "/admin/reference/apikey/add/", "/admin/autocomplete/":
        assert alder.user(role).get(address).url.startswith("/admin/login/")


def test_one_click_login_exists_only_in_a_demo(alder, client):
    alder.member.firm.users.create(username="alder-clerk")
    assert client.post("/demo/switch/", {"user": "alder-clerk"}, HTTP_HOST="localhost").status_code == 404


def crawl(desk):
    """Everything that a clerk can reach by links, and the API's feed."""
    seen, todo = {"feed": str(desk.feed())}, ["/"]
    while todo:
        if (address := todo.pop()) not in seen:
            seen[address] = desk.clerk.get(address, follow=True).getvalue().decode(errors="replace")
            links = (link.replace("&amp;", "&") for link in re.findall(r'<a [^>]*?href="([/?][^"]*)"', seen[address]))
            paths = (address.partition("?")[0] + link if link.startswith("?") else link for link in links)
            todo += [path for path in paths if "sort=" not in path and path.count("=") < 3]
    return seen


def test_the_other_sides_account_and_user_appear_nowhere(alder, birch, aspen):
    gold = alder.transfers(account="ALDER-SECRET")
    alder.clerk.opens(alder.page_of(gold)).follow("Change").press("Save changes", price="1290")
    birch.updates(gold, account="BIRCH-SECRET")
    birch.rejects(gold)
    birch.clerk.opens(birch.page_of(gold)).press("Claim")
    alder.updates(gold, account="ALDER-SECRET-2")
    birch.updates(gold, account="BIRCH-SECRET-2")
    notes = alder.transfers(NOTES, to=aspen, account="ALDER-SECRET", TrdHandlInst=8, theirs=["DESK"])
    aspen.updates(notes, account="BIRCH-SECRET-3")
    for desk, own, others in (alder, "ALDER", ("BIRCH", "995")), (birch, "BIRCH", ("ALDER", "010")):
        pages = crawl(desk)
        assert any("fixml" in address and f"{own}-SECRET" in page for address, page in pages.items())
        hidden = f"{others[0]}-SECRET", f"clerk-of-{others[1]}"
        assert not [address for address, page in pages.items() if any(secret in page for secret in hidden)]
        assert "No trades here" in desk.clerk.opens(f"/trades/?q={hidden[0]}").text()
