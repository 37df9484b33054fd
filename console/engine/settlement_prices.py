"""Makes prices final once a settlement price is saved, whether by the admin or from a file."""

from functools import partial
from typing import Any

from django.db import transaction

from console.clearing.choices import TradeType
from console.clearing.end_of_day import final_prices
from console.clearing.models import Trade
from console.engine.pipeline import as_house
from console.engine.unit_of_work import unit_of_work
from console.reference.models import SettlementPrice


def on_save(instance: SettlementPrice, **signal: Any) -> None:
    if Trade.objects.filter(type=TradeType.TAS, contract=instance.contract_id, trade_date=instance.date).exists():
        # After the commit, because the house's lock must be taken before any write.
        # If the process dies in between, the end of the day sets the final prices.
        transaction.on_commit(partial(_apply, instance))


def _apply(settlement: SettlementPrice) -> None:
    with unit_of_work(settlement.contract.product.exchange.house_id) as unit:
        as_house(unit, partial(final_prices.apply, settlement))
