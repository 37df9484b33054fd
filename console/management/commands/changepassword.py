import getpass
from typing import Any

from django.contrib.auth.management.commands import changepassword

from console.reference.models import User
from console.security import audit


class Command(changepassword.Command):
    """Django's, with an entry in the audit trail."""

    def handle(self, *args: Any, **options: Any) -> str | None:
        said = super().handle(*args, **options)
        user = User.objects.get(username=options["username"] or getpass.getuser())
        audit.note_command("changepassword", "New password set.", user)
        return said
