"""The day's work costs the same however many days are stored.

SQLite counts the steps that it takes, which unlike time are the same in every run.
"""

from functools import partial

import pytest
from django.db import connection, transaction

from console.end_of_day import rehearse
from console.journal import feeds
from console.journal.writing import Journal
from console.reference.models import House, Member
from tests import xml
from tests.benchmarks import history
from tests.benchmarks.day import Day

# PostgreSQL plans by its statistics, and rightly reads tables as small as these from end to end.
pytestmark = pytest.mark.only("sqlite")

LISTS = [
    *("/", "/?pile=waiting", "/trades/", "/trades/?q=gold", "/give-ups/", "/groups/", "/new/give-up/"),
    *("/messages/?kind=out", "/messages/?q=1", "/messages/fixml?kind=out", "/positions/statement"),
]
SCREENS = [
    *LISTS,
    *(f"/?pile={pile}" for pile in ("rejected", "reversals", "groups", "declined")),
    *(f"/trades/?{query}" for query in ("sort=price", "q={trade}", "q={order}", "q={account}", "export=csv")),
    *("/trades/CME/{trade}/", "/trades/CME/{trade}/fixml", "/groups/CME/{group}/", "/groups/CME/{group}/fixml"),
    *("/messages/", "/messages/?export=csv", "/positions/", "/timeliness/"),
]


def steps(work):
    counted = []
    connection.connection.set_progress_handler(lambda: counted.append(1), 1)
    try:
        work()
    finally:
        connection.connection.set_progress_handler(None, 0)
    return len(counted)


def days_work(alder, birch, hazel):
    """The steps that each thing takes, by its name."""
    sample, house = history.sample(alder.code), House.objects.get(code="CME")
    transfer, fill = alder.transfers(), alder.fills(buy=7, at="2001")
    allocate = xml.instruction("allocate", xml.share(birch, 7), AvgPx="2001", TrdDt=fill["TrdDt"])
    visits = {alder: SCREENS, birch: LISTS, hazel: ["/", "/reported/", "/reported/?q=X1"]}
    work = {
        f"{desk.code} opens {address}": partial(opens, desk.clerk, address.format(**sample))
        for desk, addresses in visits.items()
        for address in addresses
    }
    work |= {
        "a claim": partial(birch.does, birch.about("22", transfer, account="B1")),
        "a mark": partial(alder.does, alder.mark(fill)),
        "an instruction without a group ID": partial(alder.does, allocate),
        "a fill": partial(hazel.does, xml.execution(ExecID="NEW")),
        "its cancellation": partial(hazel.does, xml.amendment("10", ExecID="NEW")),
        "a report number": lambda: Journal(house, house.now(), None).next_report_number(alder.member),
        "a replay": partial(feeds.reports_between, alder.member, house.business_date, 1, 9, 9),
        "the end of the day": partial(rehearse, "CME"),
    }
    return {name: steps(each) for name, each in work.items()}


def opens(clerk, address):
    answer = clerk.get(address)
    assert answer.status_code == 200
    assert answer.getvalue()


def test_no_daily_work_reads_the_history(alder, birch, cedar, elm, hazel):
    Day({desk.code: desk for desk in (alder, birch, cedar, elm)}, hazel).enter(80)
    # A firm with two members asks other queries.
    Member.objects.filter(code="090").update(firm=birch.member.firm)
    # Logged in before the transactions that are undone.
    assert all((alder.clerk, birch.clerk, hazel.clerk, alder.platform))
    costs = []
    # Even the shorter history is longer than the windows that look back.
    for days in 7, 21:
        with transaction.atomic():
            history.repeat_day(days)
            House.objects.update(business_date=House.objects.get(code="CME").business_date)
            costs.append(days_work(alder, birch, hazel))
            transaction.set_rollback(True)
    short, long = costs
    grown = [f"{name}: {short[name]} and {long[name]}" for name in short if long[name] > 1.1 * short[name]]
    assert not grown, "\n".join(grown)
