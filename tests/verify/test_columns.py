"""Each column of the books that holds terms or money is changed in turn, and `verify` or the database catches it."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.apps import apps
from django.db import IntegrityError, models, transaction

from console.clearing.models import (
    Allocation,
    ClosedDay,
    ClosingPosition,
    Execution,
    Group,
    Posting,
    ReportedSide,
    Side,
    Trade,
)
from console.exact import ExactField
from console.trace.models import Part, Report
from console.verify import CHECKS, first_fault
from tests import xml
from tests.ice import xml as ice
from tests.positions.days import end
from tests.trace.conftest import Peer, move_to
from tests.trace.wire import report

# Reference data, and what only numbers things or recognises a repeat.
OTHER_TABLES = {"Bond", "Settings", "TransferAuthority", "QueriedPrice", "UsedId", "Counter"}
PROGRESS = "version note entered_on alleged_on waiting_since business_date"
# The columns that hold neither terms nor money: progress, who did it and how, proposals, and links between items.
NEITHER = {
    Trade: "handling channel reported_by original purpose",
    Side: f"{PROGRESS} role claiming_account claiming_origin claiming_cti account_chosen taken_over changed_by trader "
    "entering_trader reported offset_of gives_back opposed confirmed mark averaged mark_chosen",
    Execution: f"{PROGRESS} spread",
    ReportedSide: "source people aggressor mark mark_refusal",
    Group: f"{PROGRESS} exchange",
    Allocation: f"{PROGRESS} exchange order_id original_id directed_by reversal_asked_by account_changes "
    "proposed_account proposed_origin proposed_cti",
    Report: "sender client_id first_reported_at digest",
    Part: "first_number business_date",
}
CORRECTION = {"allocation__isnull": False, "movement": "transferred"}
# The rows that are changed. Nothing but its own messages and its other side vouches for an unclaimed transfer.
ROWS = {
    Trade: [{"type": "block"}, {"type": "transfer", "contract__product__code": "SB"}],
    Side: [{"state": "unmatched"}, {"state": "unmatched", "member__house": "ICE"}, {"lots_marked__gt": 0}],
    Execution: [{}],
    ReportedSide: [{}],
    Group: [{"source": None}, {"source__isnull": False}],
    Allocation: [{"state": "claimed"}, {"state": "pending"}, {"account_changes": 1}],
    Posting: [{"side__residual__gt": 0}, {"allocation__isnull": False}, {"member": None}, CORRECTION],
    ClosedDay: [{}],
    ClosingPosition: [{}],
    Report: [{}],
    Part: [{"role": "contra"}],
}
# Where only one house has a column, or only some rows use it.
ONLY_IN = {
    f"{model}.{column}": [row]
    for model, names, row in [
        ("Trade", "second_type billed average_price rounded_price average_id", {"average_id": "AVG"}),
        ("Trade", "session original_date", {"type": "block"}),
        ("Side", "group lots_marked", {"lots_marked__gt": 0}),
    ]
    for column in names.split()
}


@pytest.fixture
def _books(alder, birch, cedar, juniper):
    alder.transfers(amounts={"CRES": "12.34"})
    alder.transfers(xml.EURO_CALLS, at="0.01", TrdTyp=1)
    birch.claims(alder.transfers(amounts={"CRES": "7.77"}))
    juniper.does(ice.transfer(amount="1.31", TrnsfrRsn="APT", AvgPx="16.765", RndPx="16.77", AvgPxGrpID="AVG"))
    cedar.marks(cedar.fills(buy=10), average="A")
    group = cedar.marks(cedar.fills(buy=5, at="2058.25"), average="A")
    cedar.instructs("complete", group)
    cedar.instructs("allocate", group, xml.share(birch, 7, "B"))
    claimed = birch.instructs("claim", birch.last)
    birch.instructs("sub-allocate", claimed, xml.share(alder, 3, "A"))
    cedar.instructs("allocate", group, xml.share(birch, 5))
    shared = birch.does(birch.into_accounts("claim", birch.last, B=3, C=2))
    typed = {"contract": "SPM6", "direction": "buy", "quantity": 1, "price": "2058", "account": "A"}
    alder.clerk.post("/new/fungible/", typed)
    end()
    birch.does(birch.into_accounts("rebook", shared, B=1, D=4))
    end()
    move_to()
    oak = Peer("OAK").logs_on()
    oak.does(report())
    oak.does(report("32=1000"))
    assert first_fault() is None


def columns():
    for model in (*apps.get_app_config("clearing").get_models(), *apps.get_app_config("trace").get_models()):
        if not (model._meta.proxy or model.__name__ in OTHER_TABLES):
            neither = {model._meta.get_field(name) for name in ("id", *NEITHER.get(model, "").split())}
            yield from ((model, field) for field in model._meta.concrete_fields if field not in neither)


def another(field, value):
    """The least change that the column can hold."""
    if field.is_relation:
        return field.related_model.objects.exclude(pk=value).order_by("pk").last().pk
    if field.choices:
        return next(choice for choice, _ in reversed(field.choices) if choice != value)
    if isinstance(field, ExactField):
        return (value or 0) + Decimal(1).scaleb(-field.places)
    if isinstance(field, models.DateTimeField):
        return value + timedelta(seconds=1)
    if isinstance(field, models.DateField):
        return (value or Trade.objects.first().trade_date) - timedelta(days=1)
    if isinstance(field, models.BooleanField):
        return not value
    if isinstance(value, list):
        return [*value[:-1], ["?", *value[-1][1:]]] if value else [["?", "customer", 4, 1]]
    if isinstance(field, models.JSONField):
        return {"1": sum(value.values())}
    return value - 1 if isinstance(value, int) else f"{value[:-1]}?"


def is_caught(row, field, checks):
    """The check that catches it is tried first the next time, which is much quicker than the usual order."""
    with transaction.atomic():
        try:
            type(row).objects.filter(pk=row.pk).update(**{field.attname: another(field, getattr(row, field.attname))})
        except IntegrityError:
            return True
        catching = next((check for check in checks if any(check())), None)
        transaction.set_rollback(True)
    checks.sort(key=lambda check: check is not catching)
    return catching is not None


@pytest.mark.usefixtures("_books")
def test_a_change_to_any_of_them_is_caught():
    missed, checks = [], list(CHECKS)
    for model, field in columns():
        name = f"{model.__name__}.{field.name}"
        for chosen in ONLY_IN.get(name, ROWS[model]):
            if not is_caught(model.objects.filter(**chosen).earliest("pk"), field, checks):
                missed.append(f"{name} where {chosen}")
    assert missed == []
    assert first_fault() is None
