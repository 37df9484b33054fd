from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models

import console.exact


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0003_channels"),
        ("reference", "0003_firm_settings"),
    ]

    operations = [
        migrations.CreateModel(
            name="ClosedDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="ClosingPosition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("put_call", models.CharField(blank=True, choices=[("put", "Put"), ("call", "Call")], max_length=4)),
                ("strike", console.exact.PriceField(null=True)),
                ("account", models.CharField(max_length=32)),
                ("origin", models.CharField(choices=[("customer", "Customer"), ("house", "House")], max_length=8)),
                ("quantity", models.BigIntegerField()),
            ],
        ),
        migrations.AddField(
            model_name="posting",
            name="movement",
            field=models.CharField(
                choices=[
                    ("bought", "Bought"),
                    ("sold", "Sold"),
                    ("transferred", "Transferred"),
                    ("given-up", "Given up"),
                    ("expired", "Expired"),
                ],
                default="expired",
                max_length=12,
            ),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="posting",
            name="residual",
            field=console.exact.MoneyField(default=Decimal("0"), help_text="What the member receives with it."),
        ),
        migrations.AlterField(
            model_name="posting",
            name="member",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="%(class)ss",
                to="reference.member",
            ),
        ),
        migrations.AddIndex(
            model_name="posting",
            index=models.Index(fields=["member", "business_date"], name="posting_day"),
        ),
        migrations.AddIndex(
            model_name="posting",
            index=models.Index(fields=["account", "contract", "member", "business_date"], name="posting_history"),
        ),
        migrations.AddField(
            model_name="closedday",
            name="house",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="closed_days",
                to="reference.house",
            ),
        ),
        migrations.AddField(
            model_name="closingposition",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="reference.contract"
            ),
        ),
        migrations.AddField(
            model_name="closingposition",
            name="day",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="positions",
                to="clearing.closedday",
            ),
        ),
        migrations.AddField(
            model_name="closingposition",
            name="member",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="%(class)ss",
                to="reference.member",
            ),
        ),
        migrations.AddConstraint(
            model_name="closedday",
            constraint=models.UniqueConstraint(fields=("house", "date"), name="day_closed_once"),
        ),
        migrations.AddIndex(
            model_name="closingposition",
            index=models.Index(fields=["day", "member"], name="closing_position_day"),
        ),
    ]
