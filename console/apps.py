from django.apps import AppConfig
from django.db.models.signals import post_save


class ConsoleConfig(AppConfig):
    name = "console"

    def ready(self) -> None:
        from console.engine import settlement_prices  # Imported here, since it needs the models to be loaded.

        post_save.connect(settlement_prices.on_save, "reference.SettlementPrice")
