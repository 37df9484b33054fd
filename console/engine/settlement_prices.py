"""Makes prices final once a settlement price is saved, whether by the admin or from a file."""

from functools import partial
from typing import Any

from django.db import transaction

from console.clearing.choices import TradeType
from console.clearing.end_of_day import final_prices
from console.clearing.models import Trade
from console.engine.pipeline import as_house, locked
from console.reference.models import SettlementPrice


def on_save(instance: SettlementPrice, **signal: Any) -> None:
    if Trade.objects.filter(type=TradeType.TAS, contract=instance.contract_id, trade_date=instance.date).exists():
        # Afterwards, since the house's lock is taken before any write. The end of the day catches one cut off here.
        transaction.on_commit(partial(_apply, instance))


def _apply(settlement: SettlementPrice) -> None:
    with locked(settlement.contract.product.exchange.house_id) as house:
        as_house(house, partial(final_prices.apply, settlement))
