from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models

import console.exact


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clearing", "0001_initial"),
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
        migrations.AddField(
            model_name="allocation",
            name="exchange",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="reference.exchange"
            ),
        ),
        migrations.AddField(
            model_name="allocation",
            name="member",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="allocations",
                to="reference.member",
            ),
        ),
        migrations.CreateModel(
            name="Execution",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0)),
                (
                    "note",
                    models.CharField(blank=True, max_length=500, verbose_name="reason, or where it came from or went"),
                ),
                ("entered_on", models.DateField()),
                ("alleged_on", models.DateField(null=True)),
                ("waiting_since", models.DateTimeField()),
                ("business_date", models.DateField()),
                ("number", models.BigIntegerField(db_index=True)),
                ("execution_id", models.CharField(max_length=64)),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("transfer", "Transfer"),
                            ("regular", "Regular trade"),
                            ("block", "Block"),
                            ("efp", "EFP"),
                            ("efr", "EFR"),
                            ("efs", "EFS"),
                            ("eoo", "EOO"),
                            ("tas", "TAS"),
                            ("swap", "Swap"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("unmatched", "Unmatched"),
                            ("accepted", "Accepted"),
                            ("rejected", "Rejected"),
                            ("matched", "Matched"),
                            ("challenged", "Challenged"),
                            ("split", "Split"),
                            ("assigned", "Assigned"),
                            ("cancelled", "Cancelled"),
                        ],
                        max_length=12,
                    ),
                ),
                ("quantity", models.BigIntegerField()),
                ("price", console.exact.PriceField()),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="reference.contract"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="executions",
                        to="reference.member",
                    ),
                ),
                (
                    "spread",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="reference.spread"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Group",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("put_call", models.CharField(blank=True, choices=[("put", "Put"), ("call", "Call")], max_length=4)),
                ("strike", console.exact.PriceField(null=True)),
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
                ("number", models.BigIntegerField(db_index=True, verbose_name="group ID")),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "Open"), ("complete", "Complete"), ("cancelled", "Cancelled")], max_length=12
                    ),
                ),
                ("averaged", models.BooleanField()),
                ("average_id", models.CharField(blank=True, max_length=64, verbose_name="average-price ID")),
                ("direction", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                ("trade_date", models.DateField()),
                (
                    "trade_type",
                    models.CharField(
                        choices=[
                            ("transfer", "Transfer"),
                            ("regular", "Regular trade"),
                            ("block", "Block"),
                            ("efp", "EFP"),
                            ("efr", "EFR"),
                            ("efs", "EFS"),
                            ("eoo", "EOO"),
                            ("tas", "TAS"),
                            ("swap", "Swap"),
                        ],
                        max_length=12,
                    ),
                ),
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
                (
                    "venue",
                    models.CharField(
                        choices=[("ex-pit", "Ex-pit"), ("electronic", "Electronic"), ("pit", "Pit")], max_length=12
                    ),
                ),
                (
                    "session",
                    models.CharField(
                        choices=[("regular", "Regular hours"), ("electronic", "Electronic hours")], max_length=12
                    ),
                ),
                ("of_legs", models.BooleanField()),
                ("fills", models.JSONField(default=dict)),
                ("price", console.exact.PriceField()),
                ("rounded_price", console.exact.PriceField()),
                ("residual", console.exact.MoneyField(default=Decimal("0"))),
                ("quantity", models.BigIntegerField(default=0)),
                ("allocated", models.BigIntegerField(default=0)),
                ("claimed", models.BigIntegerField(default=0)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="reference.contract"
                    ),
                ),
                (
                    "exchange",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="reference.exchange"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="groups",
                        to="reference.member",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="onward_groups",
                        to="clearing.allocation",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="allocation",
            name="group",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="allocations", to="clearing.group"
            ),
        ),
        migrations.CreateModel(
            name="ReportedSide",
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
                ("direction", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                ("current", models.BooleanField(default=True)),
                ("source", models.CharField(blank=True, max_length=64)),
                ("people", models.JSONField(default=list)),
                ("aggressor", models.BooleanField(default=False)),
                (
                    "execution",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reported_sides",
                        to="clearing.execution",
                    ),
                ),
                (
                    "member",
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
        migrations.CreateModel(
            name="Side",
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
                ("number", models.BigIntegerField(verbose_name="trade ID")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("executing", "Executing"),
                            ("claiming", "Claiming"),
                            ("reported", "Reported by a platform"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("unmatched", "Unmatched"),
                            ("accepted", "Accepted"),
                            ("rejected", "Rejected"),
                            ("matched", "Matched"),
                            ("challenged", "Challenged"),
                            ("split", "Split"),
                            ("assigned", "Assigned"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="unmatched",
                        max_length=12,
                    ),
                ),
                ("direction", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                ("quantity", models.BigIntegerField()),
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
                            ("POS", "Position transfer"),
                            ("ADJ", "Adjustment of a trade"),
                            ("APT", "Average price"),
                            ("REV", "Reversal of a transfer"),
                        ],
                        max_length=3,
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
                ("account_chosen", models.BooleanField(default=False)),
                ("taken_over", models.BooleanField(default=False)),
                ("residual", console.exact.MoneyField(null=True)),
                ("premium", console.exact.MoneyField(null=True)),
                ("upfront", console.exact.MoneyField(null=True)),
                ("accrued", console.exact.MoneyField(null=True)),
                ("variation", console.exact.MoneyField(null=True)),
                ("changed_by", models.CharField(blank=True, max_length=150)),
                ("trader", models.CharField(blank=True, max_length=64)),
                ("entering_trader", models.CharField(blank=True, max_length=64)),
                ("opposed", models.BooleanField(default=False)),
                ("confirmed", models.BooleanField(default=False)),
                (
                    "mark",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "Not for give-up"),
                            ("undirected", "For give-up"),
                            ("directed", "For give-up, to the firm named"),
                        ],
                        max_length=12,
                    ),
                ),
                ("averaged", models.BooleanField(default=False)),
                (
                    "group",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sides",
                        to="clearing.group",
                    ),
                ),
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
                (
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successors",
                        to="clearing.side",
                    ),
                ),
                (
                    "reported",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sides",
                        to="clearing.reportedside",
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
                    "allocation",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="postings",
                        to="clearing.allocation",
                    ),
                ),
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
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="postings",
                        to="clearing.side",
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
                            ("efs", "EFS"),
                            ("eoo", "EOO"),
                            ("tas", "TAS"),
                            ("swap", "Swap"),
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
                (
                    "channel",
                    models.CharField(
                        choices=[("api", "by API"), ("screen", "on screen"), ("house", "by the house")], max_length=8
                    ),
                ),
                (
                    "venue",
                    models.CharField(
                        choices=[("ex-pit", "Ex-pit"), ("electronic", "Electronic"), ("pit", "Pit")],
                        default="ex-pit",
                        max_length=12,
                    ),
                ),
                (
                    "session",
                    models.CharField(
                        choices=[("regular", "Regular hours"), ("electronic", "Electronic hours")],
                        default="regular",
                        max_length=12,
                    ),
                ),
                ("leg", models.PositiveSmallIntegerField(default=0)),
                ("preliminary", models.BooleanField(default=False)),
                (
                    "second_type",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("transfer", "Transfer"),
                            ("regular", "Regular trade"),
                            ("block", "Block"),
                            ("efp", "EFP"),
                            ("efr", "EFR"),
                            ("efs", "EFS"),
                            ("eoo", "EOO"),
                            ("tas", "TAS"),
                            ("swap", "Swap"),
                        ],
                        max_length=12,
                    ),
                ),
                ("billed", models.BooleanField(default=False)),
                ("average_price", console.exact.PriceField(null=True)),
                ("rounded_price", console.exact.PriceField(null=True)),
                ("average_id", models.CharField(blank=True, max_length=64)),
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
        ),
        migrations.AddField(
            model_name="side",
            name="trade",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="sides", to="clearing.trade"
            ),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(fields=["member", "business_date"], name="execution_day"),
        ),
        migrations.AddConstraint(
            model_name="execution",
            constraint=models.UniqueConstraint(
                fields=("member", "execution_id", "entered_on"), name="execution_once_a_day"
            ),
        ),
        migrations.AddIndex(
            model_name="group",
            index=models.Index(fields=["member", "trade_date", "contract", "price"], name="group_gathering"),
        ),
        migrations.AddIndex(
            model_name="group",
            index=models.Index(fields=["member", "business_date"], name="group_day"),
        ),
        migrations.AddConstraint(
            model_name="group",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("allocated__lte", models.F("quantity")),
                    ("claimed__gte", 0),
                    ("claimed__lte", models.F("allocated")),
                ),
                name="group_gives_what_it_has",
            ),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(fields=["member", "state"], name="allocation_queue"),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(fields=["state", "group"], name="allocation_state"),
        ),
        migrations.AddConstraint(
            model_name="allocation",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gt", 0)), name="allocation_quantity_positive"
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("type", "tas")), fields=["contract", "trade_date"], name="trade_tas"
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
        migrations.AddIndex(
            model_name="side",
            index=models.Index(condition=models.Q(("opposed", True)), fields=["member", "state"], name="side_opposed"),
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
