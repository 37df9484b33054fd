from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.BigIntegerField(help_text="Its place in the house's journal.")),
                ("direction", models.CharField(choices=[("in", "Request"), ("out", "Message")], max_length=3)),
                ("number", models.BigIntegerField(help_text="Its place among the member's requests, or in its feed.")),
                (
                    "report_number",
                    models.BigIntegerField(
                        help_text="Its place among the member's trade reports of the day.", null=True
                    ),
                ),
                ("format", models.CharField(choices=[("fixml", "FIXML")], default="fixml", max_length=8)),
                ("body", models.TextField()),
                ("subject", models.BigIntegerField(help_text="The ID of what it is about.", null=True)),
                (
                    "version",
                    models.PositiveIntegerField(default=0, help_text="Its subject's version once it was written."),
                ),
                ("news", models.CharField(blank=True, max_length=24)),
                ("refusal", models.TextField(blank=True)),
                (
                    "channel",
                    models.CharField(
                        choices=[("api", "by API"), ("screen", "on screen"), ("house", "by the house")], max_length=8
                    ),
                ),
                ("actor", models.CharField(max_length=150)),
                ("at", models.DateTimeField()),
                ("business_date", models.DateField()),
                ("digest", models.CharField(max_length=64)),
            ],
            options={
                "verbose_name": "message",
            },
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("fingerprint", models.CharField(db_index=True, max_length=64)),
                ("business_date", models.DateField()),
                ("first_position", models.BigIntegerField()),
                ("last_position", models.BigIntegerField()),
                ("target", models.BigIntegerField(null=True)),
                ("target_version", models.PositiveIntegerField(default=0)),
            ],
        ),
    ]
