"""The database itself refuses to change or delete a journal entry.

SQLite drops a table's triggers, silently, when a migration rebuilds the table. Such a migration must create them again.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

CREATE = {
    "sqlite": [
        """CREATE TRIGGER entry_never_changed BEFORE UPDATE ON journal_entry
           BEGIN SELECT RAISE(ABORT, 'The journal is append-only.'); END""",
        """CREATE TRIGGER entry_never_deleted BEFORE DELETE ON journal_entry
           BEGIN SELECT RAISE(ABORT, 'The journal is append-only.'); END""",
    ],
    "postgresql": [
        # An empty journal may be truncated, as move_to_postgresql does before it copies.
        # The function outlives the tables, which `demo --fresh` drops.
        """CREATE OR REPLACE FUNCTION journal_is_append_only() RETURNS trigger LANGUAGE plpgsql AS $$
           BEGIN
               IF TG_OP = 'TRUNCATE' AND NOT EXISTS (SELECT FROM journal_entry) THEN
                   RETURN NULL;
               END IF;
               RAISE integrity_constraint_violation USING MESSAGE = 'The journal is append-only.';
           END $$""",
        """CREATE TRIGGER entry_never_changed BEFORE UPDATE ON journal_entry
           FOR EACH ROW EXECUTE FUNCTION journal_is_append_only()""",
        """CREATE TRIGGER entry_never_deleted BEFORE DELETE ON journal_entry
           FOR EACH ROW EXECUTE FUNCTION journal_is_append_only()""",
        """CREATE TRIGGER entry_never_truncated BEFORE TRUNCATE ON journal_entry
           EXECUTE FUNCTION journal_is_append_only()""",
    ],
}
DROP = {
    "sqlite": ["DROP TRIGGER entry_never_changed", "DROP TRIGGER entry_never_deleted"],
    "postgresql": ["DROP FUNCTION journal_is_append_only CASCADE"],
}


def create(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for statement in CREATE[editor.connection.vendor]:
        editor.execute(statement)


def drop(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for statement in DROP[editor.connection.vendor]:
        editor.execute(statement)


class Migration(migrations.Migration):
    dependencies = [("journal", "0006_event_type")]

    operations = [migrations.RunPython(create, drop)]
