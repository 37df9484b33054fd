"""What the lists' templates need for a selection."""

from django import template

from console.screens.access import FirmRequest
from console.screens.bulk.verbs import VERBS, verbs_for
from console.screens.items import Item
from console.screens.lookups import house_of

register = template.Library()


@register.filter
def verbs(item: Item, request: FirmRequest) -> str:
    return " ".join(verb.name for verb in verbs_for(item.subject, house_of(request, item.subject)))


@register.inclusion_tag("bulk/buttons.html")
def bulk_buttons() -> dict[str, object]:
    return {"verbs": VERBS.values()}
