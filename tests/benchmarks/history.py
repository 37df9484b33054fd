"""Makes a long history from one stored day, by copying it in SQL to the business days that follow.

IDs, dates and order IDs move with each copy. The messages' text and digests do not, so `verify` would refuse it.
"""

import re
from datetime import datetime, time
from pathlib import Path
from time import perf_counter

from django.conf import settings
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.models import Case, F, Max, Value, When
from django.db.models.functions import Concat, Left
from django.test import Client

from console.clearing import positions
from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.clearing.models import Allocation, Counter, Execution, Group, Posting, ReportedSide, Side, Trade
from console.clearing.models.giveups import OPEN_ALLOCATION, UNALLOCATED_GROUP
from console.clearing.models.trades import OPEN_EXECUTION, OPEN_SIDE
from console.engine.business_day import set_clock
from console.engine.end_of_day import end_day
from console.engine.futures import drafted
from console.engine.pipeline import execute
from console.journal.models import Entry, Receipt
from console.orders import fills, waiting
from console.orders.commands import Destination, InstructOrder
from console.orders.models import OPEN_INSTRUCTION, InstructionStep, OrderInstruction
from console.reference.models import House, Member, User
from console.uploads.models import Upload

TABLES = [
    Execution,
    ReportedSide,
    Trade,
    Side,
    Group,
    Allocation,
    Posting,
    Entry,
    Receipt,
    OrderInstruction,
    InstructionStep,
]
_IDS = {"number", "claiming_number", "subject", "target"}
_POSITIONS = {"position", "first_position", "last_position"}
_NAMES = {"order_id", "execution_id", "fingerprint"}


def give_instructions(code, to):
    """A quarter of the member's accounts are to be given up, and most of their unmarked orders get an instruction."""
    member = Member.objects.get(house="CME", code=code)
    unmarked = member.sides.filter(fills.FILL, group=None)
    accounts = sorted(set(unmarked.values_list("account", flat=True)))[::4]
    for account in accounts:
        member.accounts.create(code=account, to_give_up=True)
    actor, requests = Actor(member, Channel.API, "sheet"), []
    for place, order in enumerate(fills.orders_among(unmarked.filter(account__in=accounts))):
        name, lots = order.key.order_id, order.lots
        # One in ten is part-filled, and the next has its instruction under an ID that has no fills.
        name, lots = {0: (name, lots + 1), 1: (f"EARLY-{name}", lots)}.get(place % 10, (name, lots))
        requests.append(drafted(InstructOrder(name, (Destination(to, lots),)), actor))
    for outcome in execute(requests, actor):
        outcome.or_raise()


def repeat_day(days, code="CME"):
    """The last copy is today, and only it has anything waiting."""
    house, counter = House.objects.get(code=code), Counter.objects.get(house=code)
    last = {model: model.objects.aggregate(last=Max("pk", default=0))["last"] for model in TABLES}
    for copy in range(1, days):
        with transaction.atomic():
            for row in positions.closing_rows(house, positions.of_house(house)):
                row.save()
            house.business_date = house.next_business_date()
            noon = datetime.combine(house.business_date, time(12), house.zone)
            for model in TABLES:
                _copy(model, copy, noon, last, counter.last_id)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), TABLES):
            cursor.execute(statement)
    earlier = {"business_date__lt": house.business_date}
    for model, waits in (Side, OPEN_SIDE), (Execution, OPEN_EXECUTION), (Allocation, OPEN_ALLOCATION):
        model.objects.filter(waits, **earlier).update(state="cancelled")
    Group.objects.filter(UNALLOCATED_GROUP, **earlier).update(
        state="complete", allocated=F("quantity"), claimed=F("quantity")
    )
    OrderInstruction.objects.filter(OPEN_INSTRUCTION, trade_date__lt=house.business_date).update(state="lapsed")
    members = list(house.members.filter(accounts__to_give_up=True).distinct())
    for member in members:
        member.house = house
    waiting.fills_without_instruction(members).filter(**earlier).update(account="KEPT")
    Counter.objects.filter(house=house).update(last_id=counter.last_id * days)
    set_clock(house, time(12, 45))
    house.save()


def _copy(model, copy, noon, last, last_id):
    def moved(field):
        column = F(field.attname)
        if field.primary_key or field.related_model in last:
            return column + copy * last[field.related_model or model]
        if field.name in _POSITIONS or (model, field.name) == (Entry, "number"):
            return column + copy * last[Entry]
        if field.name in _IDS:
            return column + copy * last_id
        if field.name in _NAMES:
            return Case(When(**{field.name: ""}, then=column), default=Concat(Value(f"{copy}-"), Left(column, 60)))
        if isinstance(field, models.DateField):
            moment = noon if isinstance(field, models.DateTimeField) else noon.date()
            return Case(When(**{f"{field.name}__isnull": False}, then=Value(moment)))
        return column

    fields, quoted = model._meta.concrete_fields, connection.ops.quote_name
    rows = model.objects.filter(pk__lte=last[model]).order_by("pk").values_list(*map(moved, fields))
    select, values = rows.query.sql_with_params()
    columns = ", ".join(quoted(field.column) for field in fields)
    with connection.cursor() as cursor:
        cursor.execute(f"INSERT INTO {quoted(model._meta.db_table)} ({columns}) {select}", values)


def fill(days):
    """For a database that nothing else uses, and that a crash may lose."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            for setting in "journal_mode=MEMORY", "synchronous=OFF", "foreign_keys=OFF", "cache_size=-500000":
                cursor.execute(f"PRAGMA {setting}")
        repeat_day(days)
        if connection.vendor == "postgresql":
            # As its autovacuum would have done in all those days.
            cursor.execute("VACUUM ANALYZE")


def sample(code):
    side = Side.objects.filter(member__code=code, group__isnull=False).latest("pk")
    return {"trade": side.number, "order": side.order_id, "account": side.account, "group": side.group.number}


def sample_order(code):
    released = OrderInstruction.objects.filter(member__code=code, state="released").latest("pk")
    return {"instruction": released.number, "instructed": released.order_id}


def log_in(code):
    """The cookie of the firm's clerk."""
    client, firm = Client(), Member.objects.get(code=code).firm
    client.force_login(User.objects.get_or_create(username=f"user-{code}", firm=firm, role="clerk")[0])
    return f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}"


def log_in_often(code, times):
    return [log_in(code) for _ in range(times)]


def last_number(code):
    return Entry.objects.feed(Member.objects.get(house="CME", code=code)).last().number


def upload_states():
    return list(Upload.objects.values_list("state", flat=True))


def end_a_day():
    """Its seconds, the process's peak memory in MB, and how many things lapsed."""
    started = perf_counter()
    report = end_day("CME", House.objects.get(code="CME").business_date)
    peak = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
    return perf_counter() - started, peak, sum(map(len, report.steps.values()))


def member_key(code):
    return Member.objects.get(house="CME", code=code).pk
