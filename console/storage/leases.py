"""A lease lets one process at a time serve something, on either database, and ends by itself when that process dies."""

from datetime import timedelta

from django.db import models
from django.utils import timezone

# A holder renews its leases every second. If one is not renewed for this long, its holder has died.
LEASE = timedelta(seconds=4)


class Leased(models.Model):
    # A token that the holder makes up each time that it takes the lease.
    holder = models.CharField(max_length=32, blank=True)
    held_until = models.DateTimeField(null=True)

    class Meta:
        abstract = True

    @property
    def is_leased(self) -> bool:
        return bool(self.holder and self.held_until and self.held_until > timezone.now())
