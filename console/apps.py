from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_save


class ConsoleConfig(AppConfig):
    name = "console"

    def ready(self) -> None:
        from console.engine import settlement_prices  # Imported here, since it needs the models to be loaded.
        from console.storage import database

        connection_created.connect(database.on_connect)
        post_save.connect(settlement_prices.on_save, "reference.SettlementPrice")
