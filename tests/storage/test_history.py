"""The day's work costs the same however many days are stored.

SQLite counts the steps that it takes, and PostgreSQL the rows that it reads. Unlike time, they are alike in every run.
"""

from functools import partial

import pytest
from django.db import connection, transaction

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.end_of_day import end_day, preview_end_of_day
from console.engine.pipeline import perform
from console.journal import feeds
from console.journal.writing import Journal
from console.orders.commands import Destination, InstructOrder
from console.reference.models import House, Member
from console.storage.writes import PendingWrites
from tests import xml
from tests.benchmarks import history
from tests.benchmarks.day import Day
from tests.desks import Desk
from tests.journal.tampering import unguard_journal
from tests.trace.conftest import Peer, move_to
from tests.trace.wire import report

LISTS = [
    *("/", "/?pile=waiting", "/trades/", "/trades/?q=gold", "/give-ups/", "/groups/", "/new/give-up/"),
    *("/messages/?kind=out", "/messages/?q=1", "/messages/fixml?kind=out", "/positions/statement"),
    *("/trades/?day=current", "/trades/?day=waiting", "/give-ups/?day=today", "/groups/?day=today"),
    *("/search/?q=O1", "/give-ups/?account=X"),
]
SCREENS = [
    *LISTS,
    *(f"/?pile={pile}" for pile in ("rejected", "reversals", "groups", "declined")),
    *(f"/trades/?{query}" for query in ("sort=price", "q={trade}", "q={order}", "q={account}", "export=csv")),
    *("/trades/CME/{trade}/", "/trades/CME/{trade}/fixml", "/groups/CME/{group}/", "/groups/CME/{group}/fixml"),
    *(f"/search/?q={text}" for text in ("{trade}", "{order}", "{account}", "{group}", "gold")),
    *("/?owner=nobody&noted=x", "/trades/?account={account}", "/give-ups/?day=range", "/trades/?day=range"),
    *("/messages/", "/messages/?export=csv", "/positions/", "/timeliness/"),
]
ORDERS = [
    *(f"/?pile={pile}" for pile in ("fills", "instructions", "orders")),
    *(f"/orders/?{query}" for query in ("", "q={instructed}", "q=early", "state=none", "state=part-filled")),
    *(f"/orders/?{query}" for query in ("day=waiting", "day=today", "day=range", "export=csv")),
    *(f"/orders/CME/{{instruction}}/{under}" for under in ("", "?export=csv", "instruct/")),
    "/search/?q={instructed}",
]


def rows_read():
    with connection.cursor() as cursor:
        cursor.execute("SELECT SUM(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables")
        return int(cursor.fetchone()[0])


def plan_as_for_millions():
    """PostgreSQL would rightly read tables as small as these from end to end. Now it does so only where it must."""
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
        for way in "seqscan", "hashjoin", "mergejoin":
            cursor.execute(f"SET LOCAL enable_{way} = off")


def steps(work):
    if connection.vendor == "postgresql":
        before = rows_read()
        work()
        return rows_read() - before
    counted = []
    connection.connection.set_progress_handler(lambda: counted.append(1), 1)
    try:
        work()
    finally:
        connection.connection.set_progress_handler(None, 0)
    return len(counted)


def has_grown(short, long):
    """PostgreSQL's plans for the smallest tables shift with their size. Reading the days' trades adds far more."""
    return long > max(2 * short, short + 1000) if connection.vendor == "postgresql" else long > 1.1 * short


def enter_a_day(*firms, platform):
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # The dead rows of earlier tests would sway the plans.
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
            cursor.execute(f"TRUNCATE {', '.join(model._meta.db_table for model in history.TABLES)} CASCADE")
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    Day({desk.code: desk for desk in firms}, platform).enter(80)
    history.give_instructions("560", "800")


def days_work(alder, birch, cedar, hazel):
    """The steps that each thing takes, by its name."""
    sample, house = history.sample(alder.code) | history.sample_order(cedar.code), House.objects.get(code="CME")
    transfer, fill = alder.transfers(), alder.fills(buy=7, at="2001")
    allocate = xml.instruction("allocate", xml.share(birch, 7), AvgPx="2001", TrdDt=fill["TrdDt"])
    visits = {alder: SCREENS, birch: LISTS, hazel: ["/", "/reported/", "/reported/?q=X1", "/reported/?day=current"]}
    visits[cedar] = ORDERS
    instruct = InstructOrder("NEW", (Destination(birch.code, 10),))
    completes = xml.execution(xml.MINIS, xml.reported_side(1, cedar, ClOrdID="NEW"), buyer=None, ExecID="LAST")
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
        "an order's instruction": partial(perform, instruct, Actor(cedar.member, Channel.API, "sheet")),
        "the fill that releases it": partial(hazel.does, completes),
        "a report number": lambda: Journal(house, house.now(), PendingWrites()).next_report_number(alder.member),
        "a replay": partial(feeds.reports_between, alder.member, house.business_date, 1, 9, 9),
        "the end of the day": partial(ends_and_is_undone, house),
        "its preview": partial(preview_end_of_day, "CME"),
    }
    return {name: steps(each) for name, each in work.items()}


def opens(clerk, address):
    answer = clerk.get(address)
    assert answer.status_code == 200
    assert answer.getvalue()


def test_no_daily_work_reads_the_history(alder, birch, cedar, elm, hazel):
    enter_a_day(alder, birch, cedar, elm, platform=hazel)
    # A firm with two members asks other queries.
    Member.objects.filter(code="090").update(firm=birch.member.firm)
    # Logged in before the transactions that are undone.
    assert all((alder.clerk, birch.clerk, cedar.clerk, hazel.clerk, alder.platform))
    costs = []
    # Even the shorter history is longer than the windows that look back.
    for days in 7, 21:
        with transaction.atomic():
            history.repeat_day(days)
            House.objects.update(business_date=House.objects.get(code="CME").business_date)
            if connection.vendor == "postgresql":
                plan_as_for_millions()
            costs.append(days_work(alder, birch, cedar, hazel))
            transaction.set_rollback(True)
    short, long = costs
    grown = [f"{name}: {short[name]} and {long[name]}" for name in short if has_grown(short[name], long[name])]
    assert not grown, "\n".join(grown)


def test_pairing_bond_reports_does_not_read_the_history(db):
    clerk, costs = Desk("EFGH").clerk, []
    for old_day, today in ("2016-05-11", "2016-06-01"), ("2016-06-02", "2016-06-22"):
        for day, count in (old_day, 40), (today, 2):
            move_to(day)
            oak = Peer("OAK").logs_on()
            for _ in range(count):
                latest = oak.does(report(f"75={day.replace('-', '')}|64=20160701"))
        if connection.vendor == "postgresql":
            plan_as_for_millions()
        screens = "/bonds/", "/bonds/?day=current", f"/bonds/2{latest[1003][1:]}/"
        costs.append([steps(partial(opens, clerk, address)) for address in screens])
    assert not any(map(has_grown, *costs)), costs


@pytest.mark.only("postgresql")
def test_a_days_first_report_is_numbered_without_reading_the_journal(alder, birch, cedar, elm, hazel):
    enter_a_day(alder, birch, cedar, elm, platform=hazel)
    history.repeat_day(7)
    unguard_journal()
    with connection.cursor() as cursor:
        # As at ICE, and with more days stored than the statistics list, so that a new day is expected to be full.
        cursor.execute("UPDATE journal_entry SET report_number = number")
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute("ALTER TABLE journal_entry ALTER business_date SET STATISTICS 2")
        cursor.execute("ANALYZE journal_entry")
    house = House.objects.get(code="CME")
    house.business_date = house.next_business_date()
    journal, member = Journal(house, house.now(), PendingWrites()), alder.member
    assert steps(partial(journal.next_report_number, member)) == 0
    assert journal.next_report_number(member) == 1


def ends_and_is_undone(house):
    with transaction.atomic():
        end_day(house.code, house.business_date)
        transaction.set_rollback(True)
