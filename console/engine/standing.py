"""Applies a new standing instruction to the orders that were filled before it."""

from django.db.models import Q

from console.clearing.books import Actor
from console.clearing.models import Side
from console.engine.futures import drafted
from console.engine.outcomes import Outcome
from console.engine.pipeline import execute
from console.office.models import StandingInstruction
from console.orders import fills, waiting
from console.orders.models import CURRENT


def instruct_waiting_orders(standing: StandingInstruction, actor: Actor) -> list[Outcome]:
    """Today's orders in its account that have no instruction and no marked fill."""
    member = actor.member
    todays = Side.objects.filter(member=member, business_date=member.house.business_date, account=standing.account.code)
    sides = todays.filter(~waiting.has_instruction(Q(state__in=CURRENT)))
    orders = [order for order in fills.orders_among(sides) if not order.lots_by_group]
    first_fills = sides.in_full().filter(number__in=[order.number for order in orders]).order_by("number")
    return list(execute([drafted(standing.command_for(fill), actor) for fill in first_fills], actor))
