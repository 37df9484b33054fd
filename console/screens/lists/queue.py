"""The work queue: what waits for this firm and what waits for others, oldest first."""

from django.db.models import Case, Count, F, Min, Value, When
from django.http import HttpResponseBase
from django.shortcuts import redirect, render

from console.office.models import Approval, WorkNote
from console.orders import waiting
from console.reference.models import Member
from console.screens.access import FirmRequest, for_firm, has_only_bonds
from console.screens.display import here
from console.screens.layout import live
from console.screens.lists import chasing
from console.screens.lists.filters import NoteFilters
from console.screens.lists.rows import Merged, totals
from console.screens.lists.tables import bulk_action_or_export
from console.screens.lists.tabs import FOR_OTHERS, LATE_AFTER, TABS, TO_CLAIM, Tab, Tile, by_kind, is_late, open_rows
from console.screens.orders import tabs as order_tabs
from console.screens.orders.lines import Lines
from console.screens.orders.listing import release_or_export
from console.screens.orders.panel import opened_order
from console.screens.paging import page_of
from console.screens.panels.views import opened_panel
from console.uploads.models import Upload


@for_firm
@live
def queue(request: FirmRequest) -> HttpResponseBase:
    if has_only_bonds(request):
        return redirect("bonds")
    # A platform never has anything to claim.
    platform = all(member.role == Member.Role.PLATFORM for member in request.members)
    asked = request.GET.get("pile", "rejected" if platform else "claim")
    tab = next((tab for tab in (*TABS, *order_tabs.ORDER_TABS) if tab.key == asked), TO_CLAIM)
    filters = NoteFilters(request)
    if tab in (order_tabs.TO_CHECK, order_tabs.WITHOUT_FILLS):
        return _of_orders(request, tab, filters)
    return _of_items(request, tab, filters)


def _of_items(request: FirmRequest, tab: Tab, filters: NoteFilters) -> HttpResponseBase:
    kinds = tab.rows(request.firm)
    if tab is order_tabs.FILLS:
        kinds = [order_tabs.fill_rows(request.firm, waiting.giving_up(request.members))]
    shown = [filters.applied_to(kind) for kind in kinds]
    if answer := bulk_action_or_export(request, tab.title, Merged(*shown)):
        return answer
    page = page_of(Merged(*shown), request)
    if request.GET.get("open") == "oldest":
        # The address must name the item, or a refresh would put another under the clerk's click.
        return redirect(here({"request": request}, open=next((item.key for item in page), None)))
    keys = [(item.subject.member.pk, item.subject.number) for item in page]
    notes = WorkNote.objects.written().about(keys)
    nows = {member.pk: member.house.now() for member in request.members}
    context = {
        "totals": totals(*shown),
        "page": page,
        "rows": [(item, nows[key[0]] - item.since, notes.get(key)) for item, key in zip(page, keys, strict=True)],
        "to_chase": chasing.counterparties(request) if tab is FOR_OTHERS else [],
        "late_after": LATE_AFTER,
        "fills": tab is order_tabs.FILLS,
        "panel": chasing.opened_panel(request) or opened_panel(request),
    }
    return _render(request, tab, filters, context)


def _of_orders(request: FirmRequest, tab: Tab, filters: NoteFilters) -> HttpResponseBase:
    del filters.filters["firm"]
    lines = Lines(request.members, filters.narrow(order_tabs.instructions_in(tab, request.firm)))
    if answer := release_or_export(request, tab.title, lines):
        return answer
    page = page_of(lines, request)
    notes = WorkNote.objects.written().about(line.note_key for line in page)
    for line in page:
        line.note = notes.get(line.note_key)
    return _render(request, tab, filters, {"page": page, "of_orders": True, "panel": opened_order(request)})


def _render(request: FirmRequest, tab: Tab, filters: NoteFilters, context: dict[str, object]) -> HttpResponseBase:
    tiles = [*_tiles(request), *order_tabs.tiles(request.firm, request.members)]
    around = {
        "tiles": tiles,
        # Overrides the layout's count, to save its query.
        "waiting": sum(tile.count for tile in tiles if tile.tab.needs_us),
        "tab": tab,
        "filters": filters,
        "half_booked": Upload.objects.filter(member__in=request.members, state=Upload.State.BOOKING),
        "unapproved": _unapproved(request),
    }
    return render(request, "queue.html", around | context)


def _unapproved(request: FirmRequest) -> list[str]:
    if request.firm.approval_above is None:
        return []
    own = Approval.objects.of(request.firm).today().filter(asked_by=request.user.username)
    undone = own.exclude(state__in=(Approval.State.APPROVED, Approval.State.WITHDRAWN))
    return [
        f"{count:,} {state}" for state, count in undone.values_list("state").annotate(Count("pk")).order_by("-state")
    ]


def _tiles(request: FirmRequest) -> list[Tile]:
    tiles, late = {tab.key: Tile(tab) for tab in TABS}, is_late(request.members)
    for kind, conditions in by_kind(TABS).items():
        rows = open_rows(kind, request.firm)
        tab = Case(*(When(which, then=Value(key)) for key, which in conditions.items()))
        sums = rows.query.values_list(tab, F("own")).annotate(
            count=Count("pk"), lots=rows.sum_of_lots(), late=Count("pk", filter=late), since=Min("waiting_since")
        )
        for key, *of_member in sums:
            if tile := tiles.get(key):
                tile.add(request.members, [tuple(of_member)])
    return list(tiles.values())
