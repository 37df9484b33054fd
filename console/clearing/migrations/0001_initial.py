import django.db.models.deletion
from django.db import migrations, models

import console.exact


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("reference", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Counter",
            fields=[
                (
                    "house",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="reference.house",
                    ),
                ),
                ("last_id", models.BigIntegerField(default=100000)),
            ],
        ),
        migrations.CreateModel(
            name="Side",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.BigIntegerField(verbose_name="trade ID")),
                ("version", models.PositiveIntegerField(default=0)),
                (
                    "role",
                    models.CharField(choices=[("executing", "Executing"), ("claiming", "Claiming")], max_length=12),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("unmatched", "Unmatched"),
                            ("rejected", "Rejected"),
                            ("matched", "Matched"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="unmatched",
                        max_length=12,
                    ),
                ),
                ("direction", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                ("quantity", models.BigIntegerField()),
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
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("E", "Clerical error"),
                            ("C", "Same beneficial owner"),
                            ("A", "Exchange-approved change of owner"),
                            ("B", "Rule 527 mis-clear"),
                            ("J", "Rule 770"),
                            ("M", "Portfolio margining"),
                            ("N", "To a new clearing firm"),
                            ("T", "Merger of clearing firms"),
                            ("W", "Withdrawal of a clearing firm"),
                            ("X", "Singapore Exchange position"),
                            ("Y", "Cross-exchange (OCC)"),
                            ("P", "Fungible or delivery"),
                            ("V", "Automatic offset"),
                        ],
                        max_length=1,
                    ),
                ),
                ("claiming_account", models.CharField(blank=True, max_length=32)),
                (
                    "claiming_origin",
                    models.CharField(blank=True, choices=[("customer", "Customer"), ("house", "House")], max_length=8),
                ),
                (
                    "claiming_cti",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1, "1 · Broker's own account"),
                            (2, "2 · The firm's account"),
                            (3, "3 · Another broker"),
                            (4, "4 · Any other customer"),
                        ],
                        null=True,
                        verbose_name="claiming CTI",
                    ),
                ),
                ("residual", console.exact.MoneyField(null=True)),
                ("premium", console.exact.MoneyField(null=True)),
                ("upfront", console.exact.MoneyField(null=True)),
                ("accrued", console.exact.MoneyField(null=True)),
                ("variation", console.exact.MoneyField(null=True)),
                ("note", models.CharField(blank=True, max_length=500, verbose_name="reason for rejecting")),
                ("changed_by", models.CharField(blank=True, max_length=150)),
                ("waiting_since", models.DateTimeField()),
                ("business_date", models.DateField()),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sides",
                        to="reference.member",
                    ),
                ),
                (
                    "opposite",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="reference.member",
                    ),
                ),
            ],
            options={
                "verbose_name": "trade",
            },
        ),
        migrations.CreateModel(
            name="Posting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("put_call", models.CharField(blank=True, choices=[("put", "Put"), ("call", "Call")], max_length=4)),
                ("strike", console.exact.PriceField(null=True)),
                ("account", models.CharField(max_length=32)),
                ("origin", models.CharField(choices=[("customer", "Customer"), ("house", "House")], max_length=8)),
                ("quantity", models.BigIntegerField()),
                ("business_date", models.DateField()),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="reference.contract"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="postings",
                        to="reference.member",
                    ),
                ),
                (
                    "side",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="postings", to="clearing.side"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Trade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("put_call", models.CharField(blank=True, choices=[("put", "Put"), ("call", "Call")], max_length=4)),
                ("strike", console.exact.PriceField(null=True)),
                ("number", models.BigIntegerField()),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("transfer", "Transfer"),
                            ("regular", "Regular trade"),
                            ("block", "Block"),
                            ("efp", "EFP"),
                            ("efr", "EFR"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "handling",
                    models.CharField(
                        choices=[("claim", "Claim"), ("auto-accept", "Auto Accept"), ("confirmed", "Confirmed")],
                        max_length=12,
                    ),
                ),
                ("price", console.exact.PriceField()),
                (
                    "price_type",
                    models.CharField(
                        choices=[
                            ("per-unit", "Ordinary price"),
                            ("fixed-cabinet", "Fixed cabinet"),
                            ("variable-cabinet", "Variable cabinet"),
                        ],
                        max_length=16,
                    ),
                ),
                ("trade_date", models.DateField()),
                ("original_date", models.DateField(null=True)),
                ("execution_id", models.CharField(blank=True, max_length=64)),
                ("executed_at", models.DateTimeField()),
                ("entered_on", models.DateField()),
                ("channel", models.CharField(choices=[("api", "by API"), ("screen", "on screen")], max_length=8)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="reference.contract"
                    ),
                ),
                (
                    "original",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offsets",
                        to="clearing.side",
                    ),
                ),
                (
                    "reported_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="reference.member",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="side",
            name="trade",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="sides", to="clearing.trade"
            ),
        ),
        migrations.AddIndex(
            model_name="side",
            index=models.Index(fields=["member", "state", "role"], name="side_queue"),
        ),
        migrations.AddIndex(
            model_name="side",
            index=models.Index(fields=["member", "business_date"], name="side_blotter"),
        ),
        migrations.AddConstraint(
            model_name="side",
            constraint=models.UniqueConstraint(fields=("number", "member"), name="side_number"),
        ),
        migrations.AddConstraint(
            model_name="side",
            constraint=models.CheckConstraint(condition=models.Q(("quantity__gt", 0)), name="side_quantity_positive"),
        ),
    ]
