"""The API keys with which a member's programs authenticate."""

import hashlib
import secrets
from contextlib import suppress
from datetime import timedelta

from django.db import DatabaseError, models
from django.utils import timezone

from console.reference.models.firms import Member
from console.storage import database
from console.storage.sql import Prepared

_KEY = Prepared(
    lambda digest: ApiKey.objects.filter(digest=digest, revoked_at=None).select_related("member__house").order_by()
)


class ApiKey(models.Model):
    """Only the key's hash is kept, with its first characters so that people can tell keys apart."""

    member = models.ForeignKey(Member, models.CASCADE, related_name="keys")
    name = models.CharField(max_length=80, blank=True, help_text="What the key is for.")
    is_strict = models.BooleanField("strict", default=False, help_text="Refuse a request that has lint findings.")
    prefix = models.CharField("starts with", max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField("created, UTC", default=timezone.now, editable=False)
    used_at = models.DateTimeField("last used, UTC", null=True, editable=False)
    revoked_at = models.DateTimeField("revoked, UTC", null=True, editable=False)

    class Meta:
        verbose_name = "API key"
        ordering = ["member", "created_at"]

    def __str__(self) -> str:
        return f"{self.prefix}…"

    @property
    def audit_note(self) -> str:
        return f"Made for {self.member}{', strict' if self.is_strict else ''}."

    def issue(self, secret: str = "") -> str:
        """Saves the key and returns its secret, which cannot be had again."""
        secret = secret or f"cc_{secrets.token_hex(24)}"
        self.prefix, self.digest = secret[:9], self._digest(secret)
        self.save()
        return secret

    @classmethod
    def find(cls, secret: str) -> "ApiKey | None":
        return _KEY.first(cls._digest(secret))

    def note_use(self) -> None:
        """Updates `used_at` at most once a minute, so that most requests write nothing."""
        now = timezone.now()
        if self.used_at is None or now - self.used_at >= timedelta(minutes=1):
            # A feed can still be read while others write, and from a database that refuses writes.
            with suppress(DatabaseError), database.without_waiting():
                ApiKey.objects.filter(pk=self.pk).update(used_at=now)

    @staticmethod
    def _digest(secret: str) -> str:
        # A key is random and long, so a slow password hash would add nothing.
        return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
