from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("journal", "0004_indexes_by_day"),
        ("reference", "0004_logins"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="entry",
            name="entry_day",
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["member", "business_date", "id"], name="entry_day"),
        ),
    ]
