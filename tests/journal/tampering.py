from importlib import import_module

from django.db import connection

DROP_TRIGGERS = import_module("console.journal.migrations.0007_append_only").DROP


def unguard_journal():
    """As someone with full rights in the database could. The test's rollback brings the triggers back."""
    with connection.cursor() as cursor:
        for statement in DROP_TRIGGERS[connection.vendor]:
            cursor.execute(statement)
