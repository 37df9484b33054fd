"""A first catalogue: CME's and ICE's exchanges, some of their busiest products, and the months that are live now."""

from pathlib import Path

from console.reference.listing import list_next_months
from console.reference.loading import load_folder
from console.reference.models import Product

# Enough of every cycle to reach more than a year ahead.
_EXTRA_MONTHS = 2


def load_starter_catalogue() -> None:
    load_folder(Path(__file__).parent)
    for product in Product.objects.all():
        list_next_months(product, len(product.months) + _EXTRA_MONTHS)
