from django.db import migrations, models

import console.exact


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Allocation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("account", models.CharField(blank=True, max_length=32)),
                (
                    "origin",
                    models.CharField(
                        choices=[("customer", "Customer"), ("house", "House")], default="customer", max_length=8
                    ),
                ),
                (
                    "cti",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1, "1 · Broker's own account"),
                            (2, "2 · The firm's account"),
                            (3, "3 · Another broker"),
                            (4, "4 · Any other customer"),
                        ],
                        default=4,
                        verbose_name="CTI",
                    ),
                ),
                ("order_id", models.CharField(blank=True, max_length=64, verbose_name="order ID")),
                ("version", models.PositiveIntegerField(default=0)),
                (
                    "note",
                    models.CharField(blank=True, max_length=500, verbose_name="reason, or where it came from or went"),
                ),
                ("entered_on", models.DateField()),
                ("alleged_on", models.DateField(null=True)),
                ("waiting_since", models.DateTimeField()),
                ("business_date", models.DateField()),
                ("number", models.BigIntegerField(db_index=True, null=True)),
                ("claiming_number", models.BigIntegerField(db_index=True)),
                ("match_id", models.CharField(max_length=64)),
                ("original_id", models.CharField(max_length=64)),
                ("reference", models.CharField(blank=True, max_length=64)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("refused", "Refused"),
                            ("claimed", "Claimed"),
                            ("reversing", "Being reversed"),
                            ("reversed", "Reversed"),
                            ("cancelled", "Cancelled"),
                        ],
                        max_length=12,
                    ),
                ),
                ("claimed_on", models.DateField(null=True)),
                (
                    "reversal_asked_by",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("executing", "Executing"),
                            ("claiming", "Claiming"),
                            ("reported", "Reported by a platform"),
                        ],
                        max_length=12,
                    ),
                ),
                ("quantity", models.BigIntegerField()),
                ("price", console.exact.PriceField()),
                ("rounded_price", console.exact.PriceField()),
                ("residual", console.exact.MoneyField(help_text="What the claiming firm receives.")),
            ],
        ),
    ]
