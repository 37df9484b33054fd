from django.apps.registry import Apps
from django.db import migrations, models


def copy_lots(apps: Apps, editor: object) -> None:
    apps.get_model("office", "BulkItem").objects.update(quantity=models.F("lots"))


class Migration(migrations.Migration):
    dependencies = [
        ("office", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="bulkitem",
            name="quantity",
            field=models.BigIntegerField(default=0),
        ),
        migrations.RunPython(copy_lots, migrations.RunPython.noop),
    ]
