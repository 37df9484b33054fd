from django.conf import settings
from django.db import models

from console.storage.database import IS_EMBEDDED
from console.storage.sql import table_of


class Head(models.Model):
    """Where a house's journal ends. A chain alone does not show that its last links are gone."""

    house = models.OneToOneField("reference.House", models.PROTECT, primary_key=True, related_name="+")
    position = models.BigIntegerField()
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"{self.house_id} {self.position}"

    def advance(self, *, after: str) -> None:
        """Saves it only if the stored head has the digest `after`, so that later entries never cover up a loss."""
        table_of(Head).upsert_if(self, "digest", after)


class Secret(models.Model):
    """Its one row is the secret key of the first machine that served this database."""

    key = models.TextField()

    def __str__(self) -> str:
        return "The secret key"

    @classmethod
    def share(cls) -> None:
        """So that a login or a form from one machine is good on the others."""
        if not IS_EMBEDDED:
            settings.SECRET_KEY = cls.objects.get_or_create(pk=1, defaults={"key": settings.SECRET_KEY})[0].key
