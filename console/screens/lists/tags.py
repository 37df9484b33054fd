"""What the lists' templates need beside their rows."""

from django import template

from console.clearing.models import Side
from console.screens.access import FirmRequest
from console.screens.items import order_link
from console.screens.lists import habits
from console.screens.lookups import house_of

register = template.Library()
register.filter(order_link)


@register.inclusion_tag("parts/main_button.html", takes_context=True)
def main_button(context: template.Context) -> dict[str, object]:
    # A poll leaves the button as it is.
    return {"button": None if context["polling"] else habits.main_button(context["request"])}


@register.filter
def executed(side: Side, request: FirmRequest) -> str:
    """The time in the house's zone, with the date unless that is the business day."""
    house = house_of(request, side)
    local = side.trade.executed_at.astimezone(house.zone)
    day = "" if local.date() == house.business_date else f"{local.day} {local:%b} "
    return f"{day}{local:%H:%M:%S} {house.zone_name}"
