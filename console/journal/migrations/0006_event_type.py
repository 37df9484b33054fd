from django.db import migrations, models


class Migration(migrations.Migration):
    """The field has another name, and its column keeps the old one."""

    dependencies = [("journal", "0005_day_index_in_order")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RenameField("entry", "news", "event_type"),
                migrations.AlterField(
                    "entry", "event_type", models.CharField("news", blank=True, db_column="news", max_length=24)
                ),
            ]
        )
    ]
