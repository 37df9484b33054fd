from typing import Any

from django.db import migrations


def note_heads(apps: Any, schema_editor: Any) -> None:
    for house in apps.get_model("reference", "House").objects.all():
        if last := apps.get_model("journal", "Entry").objects.filter(house=house).order_by("position").last():
            apps.get_model("storage", "Head").objects.create(house=house, position=last.position, digest=last.digest)


class Migration(migrations.Migration):
    dependencies = [("storage", "0001_initial"), ("journal", "0003_channels")]
    operations = [migrations.RunPython(note_heads, migrations.RunPython.noop)]
