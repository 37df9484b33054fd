"""Fixes the items of a bulk action, with their versions, as they are when the clerk asks."""

from collections.abc import Iterable
from datetime import timedelta
from itertools import islice

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from console.clearing.models import Side, Subject
from console.office.models import BulkAction, BulkItem
from console.screens.access import FirmRequest, require_clerk
from console.screens.bulk.verbs import VERBS, Verb
from console.screens.items import Item, item_of
from console.screens.lookups import all_named_by, house_of

MAX_ITEMS = 5_000
# They travel in the ticket's address, which Django limits to 16,384 characters.
MAX_ON_ONE_TICKET = 800
KEPT_FOR = timedelta(days=7)
# The bar's buttons that open the give-up ticket, each with the pricing that it opens with.
_ON_ONE_TICKET = {"average-together": "average", "give-up-together": "own"}


def is_asked(request: FirmRequest) -> bool:
    return request.method == "POST" and "verb" in request.POST


def begin(request: FirmRequest, matching: Iterable[Item]) -> HttpResponse:
    """With the ticked items, or with all that match the list's filter."""
    require_clerk(request)
    keys = request.POST.getlist("item")
    if pricing := _ON_ONE_TICKET.get(request.POST["verb"]):
        if len(keys) > MAX_ON_ONE_TICKET:
            text = f"One ticket takes {MAX_ON_ONE_TICKET} fills. For more, choose “Mark each” under More."
            messages.warning(request, text)
            return redirect(request.get_full_path())
        query = urlencode({"pricing": pricing, "trade": keys}, doseq=True)
        return redirect(f"{reverse('new-give-up')}?{query}")
    if (verb := VERBS.get(request.POST["verb"])) is None:
        raise BadRequest
    if request.POST.get("everything"):
        unticked = set(request.POST.getlist("except"))
        chosen = (item for item in matching if item.key not in unticked)
    else:
        chosen = (item_of(subject) for subject in all_named_by(request, keys[: MAX_ITEMS + 1]))
    if not (items := list(islice(chosen, MAX_ITEMS + 1))):
        messages.warning(request, "Nothing is selected, or nothing matches any more.")
        return redirect(request.get_full_path())
    with transaction.atomic():
        BulkAction.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
        action = request.user.bulk_actions.create(
            verb=verb.name, chosen_at=request.get_full_path(), is_cut_short=len(items) > MAX_ITEMS
        )
        BulkItem.objects.bulk_create(_bulk_items(request, action, verb, items[:MAX_ITEMS]))
    return redirect("bulk", action.pk)


def _bulk_items(request: FirmRequest, action: BulkAction, verb: Verb, items: list[Item]) -> Iterable[BulkItem]:
    first_house, listed = None, {item.key for item in items}
    for item in items:
        subject, house = item.subject, house_of(request, item.subject)
        if not (cause := verb.why_not_offered(subject, house)):
            first_house = first_house or house
            if verb.is_for_one_house and house != first_house:
                cause = f"The others are at {first_house}, where firms have other codes. Do those at {house} apart."
        if cause:
            yield _bulk_item(action, verb, item, cause, BulkItem.Result.LEFT_OUT)
            continue
        unticked = [leg for leg in _other_legs(subject) if leg.key not in listed]
        taken_along = verb.other_legs(subject)
        staying = ", ".join(str(leg.subject.number) for leg in unticked if leg.subject not in taken_along)
        remark = f"One leg of a spread. Not included: {staying}." if staying else verb.remark(subject)
        yield _bulk_item(action, verb, item, remark)
        for leg in (leg for leg in unticked if leg.subject in taken_along):
            listed.add(leg.key)
            yield _bulk_item(action, verb, leg, f"Another leg of {subject.number}'s spread, which goes with it.")


def _other_legs(subject: Subject) -> list[Item]:
    if not (isinstance(subject, Side) and subject.trade.leg):
        return []
    legs = Side.objects.in_full().live().filter(reported=subject.reported_id, member=subject.member)
    return [item_of(leg) for leg in legs.exclude(trade=subject.trade).order_by("number")]


def _bulk_item(action: BulkAction, verb: Verb, item: Item, cause: str, result: str = BulkItem.Result.TO_DO) -> BulkItem:
    subject, quantity = item.subject, verb.quantity_of(item)
    return BulkItem(
        action=action,
        member=subject.member,
        number=subject.number,
        version=subject.version,
        quantity=quantity,
        lots=quantity if item.lots else 0,
        result=result,
        cause=cause,
    )
