from typing import Any

from django.contrib.auth.management.commands import createsuperuser

from console.reference.models import User
from console.security import audit


class Command(createsuperuser.Command):
    """Django's, with an entry in the audit trail."""

    def handle(self, *args: Any, **options: Any) -> None:
        known = list(User.objects.filter(is_superuser=True).values_list("pk", flat=True))
        super().handle(*args, **options)
        for operator in User.objects.filter(is_superuser=True).exclude(pk__in=known):
            audit.note_command("createsuperuser", "Added as operator.", operator)
