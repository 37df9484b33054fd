"""A firm's commonest action, for the main button of the queue and of Trades."""

from collections import Counter
from typing import Any, NamedTuple

from django.db.models import Case, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce

from console.clearing.choices import Channel, Role, TradeType
from console.clearing.models import Allocation, Execution, Group, Side
from console.journal.models import Entry
from console.orders import waiting
from console.reference.models import Member
from console.screens.access import FirmRequest, clearing_members, futures_members
from console.storage.sql import Prepared

# Of each member. A fixed number, so that the cost does not grow with the history.
REQUESTS_READ = 30


class MainButton(NamedTuple):
    label: str
    route: str
    query: str = ""


BUTTONS = {
    "sheet": MainButton("Upload a client's sheet", "uploads"),
    "give-up": MainButton("New give-up", "new-give-up"),
    "claim": MainButton("Claim next", "queue", "?pile=claim&open=oldest"),
    "transfer": MainButton("New transfer", "new-transfer"),
    "trade": MainButton("New trade", "new-trade"),
    "report": MainButton("Report a trade", "new-execution"),
}


def _latest_requests(member: Member) -> QuerySet[Any]:
    """Each one's channel, and its key in BUTTONS, which follows from what it was about."""
    about, own = OuterRef("subject"), {"member": OuterRef("member")}
    of_side = Case(
        When(~Q(mark="") | Q(group__isnull=False), then=Value("give-up")),
        When(role=Role.EXECUTING, trade__type=TradeType.TRANSFER, then=Value("transfer")),
        When(role=Role.EXECUTING, then=Value("trade")),
        When(~Q(trade__type=TradeType.REGULAR, role=Role.REPORTED), then=Value("claim")),
    )
    kinds = (
        Side.objects.filter(number=about, **own).values_list(of_side),
        Group.objects.filter(number=about, **own).values_list(Value("give-up")),
        Allocation.objects.filter(number=about, group__member=OuterRef("member")).values_list(Value("give-up")),
        Allocation.objects.filter(claiming_number=about, **own).values_list(Value("claim")),
        Execution.objects.filter(number=about, **own).values_list(Value("report")),
    )
    requests = Entry.objects.filter(member=member, direction=Entry.Direction.IN).order_by("-number")
    return requests.values_list("channel", Coalesce(*(Subquery(kind[:1]) for kind in kinds)))[:REQUESTS_READ]


_LATEST_REQUESTS = Prepared(_latest_requests)


def main_button(request: FirmRequest) -> MainButton | None:
    """What the firm's clerks have done most of late, or if they have done nothing, its programs and claim rules."""
    if not (request.user.may_act and (members := futures_members(request))):
        return None
    requests = (each for member in members for each in _LATEST_REQUESTS.rows(member.pk))
    latest = [(channel, "sheet" if channel == Channel.ORDER else kind) for channel, kind in requests if kind]
    by_clerks = [kind for channel, kind in latest if channel in (Channel.SCREEN, Channel.UPLOAD, Channel.ORDER)]
    counts = Counter(by_clerks or (kind for _, kind in latest))
    otherwise = "give-up" if clearing_members(request) else "report"
    commonest = max(BUTTONS, key=lambda kind: counts[kind]) if counts else otherwise
    # A firm that has marked accounts as to be given up works by orders.
    return BUTTONS["sheet" if commonest == "give-up" and waiting.giving_up(members) else commonest]
