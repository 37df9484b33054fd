from django.urls import URLPattern, URLResolver, include, path

from console.clearing import actions
from console.clearing.models import AllocationSide, Execution, Group, Side
from console.clearing.workflow import Action
from console.screens import accounts, downloads
from console.screens.bulk import views as bulk
from console.screens.inspector import inspector
from console.screens.items import ROUTES
from console.screens.lists import blotter, messages, queue, search
from console.screens.lists.executions import executions
from console.screens.lists.giveups import give_ups, groups
from console.screens.notes import views as notes
from console.screens.panels import views as panels
from console.screens.positions.statement import statement
from console.screens.positions.views import positions
from console.screens.tickets import allocations, giveups, offsets, splits, transfers
from console.screens.tickets import views as tickets
from console.screens.tickets.executions import CorrectionTicket, ExecutionTicket
from console.screens.tickets.forms import FungibleTicket
from console.screens.timeliness.views import timeliness


def pages_of(prefix: str, kind: type, *more: URLPattern) -> URLResolver:
    """One thing's page, its download and the verbs of its buttons."""
    name, named = ROUTES[kind], {"kind": kind}
    verbs = (
        path(f"{verb}/", panels.act, {"action": action}, name=f"{name}-{verb}")
        for verb, action in actions.posted_verbs(kind).items()
    )
    own = [path("", panels.detail, named, name=name), path("fixml", downloads.of_subject, named, name=f"{name}-fixml")]
    return path(f"{prefix}/<slug:house>/<int:number>/", include([*own, *verbs, *more]))


def ticket(action: Action, form: type) -> URLPattern:
    name = f"{ROUTES[action.on]}-{action.verb}"
    return path(f"{action.verb}/", tickets.opened, {"action": action, "ticket": form}, name=name)


urlpatterns = [
    path("", queue.queue, name="queue"),
    path("", include("console.screens.logins.urls")),
    path("search/", search.search, name="search"),
    path("trades/", blotter.trades, name="trades"),
    path("trades/selection/", giveups.selection, name="selection"),
    pages_of(
        "trades",
        Side,
        ticket(actions.CHANGE_TERMS, transfers.ChangeTicket),
        ticket(actions.TRANSFER, offsets.OffsetTicket),
        ticket(actions.REVERSE, offsets.ReverseTicket),
        ticket(actions.CORRECT_ACCOUNT, offsets.CorrectAccountTicket),
        path("split/", splits.split, name="trade-split"),
    ),
    path("", include("console.screens.orders.urls")),
    path("give-ups/", give_ups, name="give-ups"),
    pages_of(
        "give-ups",
        AllocationSide,
        path("sub-allocate/", allocations.sub_allocate, name="give-up-sub-allocate"),
        *(
            path(f"{action.verb}/", allocations.into_accounts, {"action": action}, name=f"give-up-{action.verb}")
            for action in (actions.CLAIM_INTO_ACCOUNTS, actions.REBOOK_ALLOCATION, actions.CORRECT_ALLOCATION)
        ),
    ),
    path("groups/", groups, name="groups"),
    pages_of("groups", Group, path("allocate/", allocations.allocate, name="group-allocate")),
    path("reported/", executions, name="executions"),
    pages_of("reported", Execution, ticket(actions.CORRECT_EXECUTION, CorrectionTicket)),
    path("new/trade/", tickets.new, {"kind": transfers.TradeTicket}, name="new-trade"),
    path("new/transfer/", tickets.new, {"kind": transfers.NewTransferTicket}, name="new-transfer"),
    path("new/give-up/", giveups.new, name="new-give-up"),
    path("new/fungible/", tickets.new, {"kind": FungibleTicket}, name="new-fungible"),
    path("new/two-sided/", tickets.new, {"kind": ExecutionTicket}, name="new-execution"),
    path("notes/", notes.edit, name="notes"),
    path("bulk/<int:pk>/", bulk.page, name="bulk"),
    path("", include("console.screens.office.urls")),
    path("positions/", positions, name="positions"),
    path("positions/statement", statement, name="statement"),
    path("", include("console.screens.reconciliation.urls")),
    path("timeliness/", timeliness, name="timeliness"),
    path("inspector/", inspector, name="inspector"),
    path("firm/", include("console.screens.firm.urls")),
    path("uploads/", include("console.screens.uploads.urls")),
    path("accounts/", accounts.matches, name="accounts"),
    path("contracts/", tickets.contracts, name="contracts"),
    path("", include("console.screens.bonds.urls")),
    path("messages/", messages.messages, name="messages"),
    path("messages/fixml", downloads.listed, name="messages-fixml"),
    path("messages/selection", downloads.selection, name="selection-fixml"),
    path("messages/<int:pk>/", messages.message, name="message"),
    path("messages/<int:pk>/fixml", downloads.one, name="message-fixml"),
]
