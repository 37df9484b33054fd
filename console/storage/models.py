from django.conf import settings
from django.db import connection, models

from console.storage.database import IS_EMBEDDED

_ADVANCE = """
    INSERT INTO storage_head (house_id, position, digest) VALUES (%s, %s, %s)
    ON CONFLICT (house_id) DO UPDATE SET position = excluded.position, digest = excluded.digest
    WHERE storage_head.digest = %s
"""


class Head(models.Model):
    """Where a house's journal ends. A chain alone does not show that its last links are gone."""

    house = models.OneToOneField("reference.House", models.PROTECT, primary_key=True, related_name="+")
    position = models.BigIntegerField()
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"{self.house_id} {self.position}"

    @staticmethod
    def advance(house_code: str, position: int, digest: str, *, after: str) -> None:
        """Only from where it stands, so that later entries never cover up a loss."""
        with connection.cursor() as cursor:
            cursor.execute(_ADVANCE, [house_code, position, digest, after])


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
