"""A bulk action's page: its confirmation, and afterwards its outcomes."""

from collections.abc import Iterator, Sequence

from django.db.models import Case, Count, QuerySet, Sum, When
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from console.clearing import subjects
from console.office.models import BulkItem
from console.screens import exports
from console.screens.access import FirmRequest, for_clerk, is_htmx, posted
from console.screens.bulk import running
from console.screens.bulk.choosing import MAX_ITEMS
from console.screens.bulk.inputs import Inputs
from console.screens.bulk.verbs import VERBS, Verb
from console.screens.items import Item, item_of
from console.screens.lists import tables
from console.screens.notices import warn_if_unknown
from console.screens.paging import page_of
from console.tabular.sheets import Sheet

Result = BulkItem.Result
_TONES = {Result.DONE: "good", Result.AWAITS_APPROVAL: "attention", Result.REFUSED: "bad", Result.CHANGED: "bad"}


@for_clerk
def page(request: FirmRequest, pk: int) -> HttpResponseBase:
    action = get_object_or_404(request.user.bulk_actions, pk=pk)
    verb, items = VERBS[action.verb], action.items.filter(member__in=request.members)
    if exports.is_asked(request):
        return exports.download(request, _sheet(request, list(items)))
    to_do = list(items.filter(result=Result.TO_DO))
    form = _inputs(request, verb, to_do) if to_do else None
    if form and form.grid and is_htmx(request):
        return render(request, "giveups/live.html", {"grid": form.grid})
    if request.method == "POST" and (form is None or form.is_valid()):
        if form:
            running.run(request, action, form)
            for member in (each for each in request.members if each.pk in {item.member_id for item in to_do}):
                warn_if_unknown(request, member, form.cleaned_data.get("account"))
        return redirect(request.path)
    counts = {result: (count, lots) for result, count, lots in _counted(items)}
    shown = page_of(items.order_by(_most_urgent_first(), "pk"), request)
    context = {
        "action": action,
        "title": verb.title.format(_count_of_items(len(to_do) or items.exclude(result=Result.LEFT_OUT).count())),
        "verb": verb,
        "form": form,
        "counts": {Result(result).name.lower(): counted for result, counted in counts.items()},
        "most": MAX_ITEMS,
        "again": [
            f"{house}-{n}" for house, n in items.filter(result=Result.REFUSED).values_list("member__house", "number")
        ],
        "page": shown,
        "rows": [(each, item, _TONES.get(Result(each.result))) for each, item in _with_items(request, list(shown))],
    }
    return render(request, "bulk/page.html", context)


def _inputs(request: FirmRequest, verb: Verb, to_do: list[BulkItem]) -> Inputs:
    member = next(member for member in request.members if member.pk == to_do[0].member_id)
    items = (item for _, item in _with_items(request, to_do))
    return Inputs(verb.inputs, member, posted(request), [each.quantity for each in to_do], items)


def _counted(items: QuerySet[BulkItem]) -> QuerySet[BulkItem, tuple[str, int, int]]:
    return items.order_by().values("result").annotate(n=Count("pk"), sum=Sum("lots")).values_list("result", "n", "sum")


def _most_urgent_first() -> Case:
    order = (Result.TO_DO, Result.CHANGED, Result.REFUSED, Result.AWAITS_APPROVAL, Result.LEFT_OUT)
    return Case(*(When(result=result, then=place) for place, result in enumerate(order)), default=len(order))


def _count_of_items(count: int) -> str:
    return f"{count:,} item{'' if count == 1 else 's'}"


def _with_items(request: FirmRequest, chosen: Sequence[BulkItem]) -> Iterator[tuple[BulkItem, Item]]:
    found = {
        member.pk: subjects.find_all(member, [each.number for each in chosen if each.member_id == member.pk])
        for member in request.members
    }
    yield from ((each, item_of(found[each.member_id][each.number])) for each in chosen)


def _sheet(request: FirmRequest, chosen: list[BulkItem]) -> Sheet:
    rows = (
        [each.get_result_display(), each.cause, *tables.cells(request, item)]
        for each, item in _with_items(request, chosen)
    )
    return Sheet("Outcomes", ["Outcome", "Cause", *tables.TITLES], rows)
