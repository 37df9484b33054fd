from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reference", "0008_sandbox"),
    ]

    operations = [
        migrations.AddField(
            model_name="apikey",
            name="is_strict",
            field=models.BooleanField(
                default=False, help_text="Refuse a request that has lint findings.", verbose_name="strict"
            ),
        ),
    ]
