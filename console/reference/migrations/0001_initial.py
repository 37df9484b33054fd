import datetime

import django.contrib.auth.models
import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import console.exact
import console.reference.models.firms
import console.reference.models.houses
import console.reference.models.products


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Firm",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(max_length=80, unique=True, validators=[console.reference.models.firms.printable]),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="House",
            fields=[
                ("code", models.CharField(max_length=8, primary_key=True, serialize=False)),
                ("time_zone", models.CharField(max_length=40)),
                ("zone_name", models.CharField(max_length=8)),
                ("business_date", models.DateField()),
                ("clock_offset", models.DurationField(default=datetime.timedelta)),
                (
                    "cut_off",
                    models.TimeField(
                        default=datetime.time(19, 0),
                        help_text="The local time at which the business day ends.",
                        verbose_name="cut-off",
                    ),
                ),
                (
                    "claim_window",
                    models.PositiveSmallIntegerField(
                        default=3,
                        help_text="Business days after the allegation. What is unclaimed at the end of the last is cancelled.",
                        validators=[django.core.validators.MaxValueValidator(250)],
                    ),
                ),
                (
                    "closes_by_itself",
                    models.BooleanField(
                        default=True,
                        help_text="Ends each day at the cut-off, and at once every day that its clock has already passed. Setting the date or the clock switches this off.",
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=150, verbose_name="first name")),
                ("last_name", models.CharField(blank=True, max_length=150, verbose_name="last name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined")),
                (
                    "role",
                    models.CharField(
                        choices=[("viewer", "Viewer"), ("clerk", "Clerk"), ("administrator", "Firm administrator")],
                        default="clerk",
                        help_text="A viewer can look and download, not act.",
                        max_length=16,
                    ),
                ),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
                (
                    "firm",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="users",
                        to="reference.firm",
                    ),
                ),
            ],
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users",
                "abstract": False,
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="Exchange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", console.reference.models.houses.CodeField(max_length=12, unique=True)),
                ("name", models.CharField(max_length=80)),
                (
                    "clearing_org",
                    console.reference.models.houses.CodeField(max_length=12, verbose_name="clearing organisation"),
                ),
                (
                    "firm_exchange",
                    console.reference.models.houses.CodeField(
                        help_text="The exchange that a member must belong to: NYMEX for COMEX's products.",
                        max_length=12,
                    ),
                ),
                (
                    "position_suffix",
                    console.reference.models.houses.CodeField(
                        blank=True, help_text="Follows the member's code in its position account.", max_length=4
                    ),
                ),
                (
                    "house",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="exchanges", to="reference.house"
                    ),
                ),
            ],
            options={
                "ordering": ["house", "code"],
            },
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    console.reference.models.houses.CodeField(
                        help_text="The firm's number at the house, such as 010.", max_length=12
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[("member", "Member"), ("platform", "Platform"), ("bureau", "Bureau")],
                        default="member",
                        max_length=12,
                    ),
                ),
                (
                    "clearing_member",
                    console.reference.models.houses.CodeField(
                        blank=True, help_text="The code of the member that clears for it, if not itself.", max_length=12
                    ),
                ),
                (
                    "known_accounts_only",
                    models.BooleanField(default=False, help_text="Refuse accounts that are not in the member's list."),
                ),
                (
                    "acts_for",
                    models.ManyToManyField(
                        blank=True, help_text="The members that its API keys may report for.", to="reference.member"
                    ),
                ),
                (
                    "exchanges",
                    models.ManyToManyField(blank=True, help_text="Where it may trade.", to="reference.exchange"),
                ),
                (
                    "firm",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="members", to="reference.firm"
                    ),
                ),
                (
                    "house",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="members", to="reference.house"
                    ),
                ),
            ],
            options={
                "ordering": ["house", "code"],
            },
        ),
        migrations.CreateModel(
            name="ApiKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(blank=True, help_text="What the key is for.", max_length=80)),
                ("prefix", models.CharField(editable=False, max_length=12, verbose_name="starts with")),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created, UTC"
                    ),
                ),
                ("revoked_at", models.DateTimeField(editable=False, null=True, verbose_name="revoked, UTC")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="keys", to="reference.member"
                    ),
                ),
            ],
            options={
                "verbose_name": "API key",
                "ordering": ["member", "created_at"],
            },
        ),
        migrations.CreateModel(
            name="Account",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=32, validators=[console.reference.models.firms.printable])),
                ("name", models.CharField(blank=True, max_length=80)),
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
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="accounts", to="reference.member"
                    ),
                ),
            ],
            options={
                "ordering": ["member", "code"],
            },
        ),
        migrations.CreateModel(
            name="Product",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    console.reference.models.houses.CodeField(
                        help_text="As in FIXML: EC for the euro.", max_length=12, verbose_name="clearing code"
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[("FUT", "Future"), ("OOF", "Option"), ("CDS", "Credit default swap")],
                        default="FUT",
                        max_length=3,
                    ),
                ),
                ("name", models.CharField(max_length=80, validators=[console.reference.models.firms.printable])),
                (
                    "symbol",
                    console.reference.models.houses.CodeField(
                        help_text="As traders write it: 6E for the euro.", max_length=16, verbose_name="ticker"
                    ),
                ),
                (
                    "multiplier",
                    console.exact.PriceField(
                        help_text="A contract's value at a price of 1.",
                        validators=[console.reference.models.products.positive],
                    ),
                ),
                ("tick", console.exact.PriceField(validators=[console.reference.models.products.positive])),
                ("currency", console.reference.models.houses.CodeField(default="USD", max_length=3)),
                (
                    "cfi",
                    console.reference.models.houses.CodeField(
                        blank=True,
                        help_text="Left empty, it follows from the type.",
                        max_length=6,
                        verbose_name="CFI code",
                    ),
                ),
                (
                    "quoted_in",
                    models.CharField(
                        choices=[
                            ("decimal", "Decimals: 2,058.25"),
                            ("32nds", "32nds: 129'19.5"),
                            ("8ths", "Cents and eighths: 377'4"),
                        ],
                        default="decimal",
                        max_length=8,
                    ),
                ),
                (
                    "strike_scale",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="1000 writes a strike of 1.125 as C1125.",
                        null=True,
                        validators=[console.reference.models.products.positive],
                    ),
                ),
                (
                    "cabinet_value",
                    console.exact.MoneyField(
                        blank=True,
                        help_text="The premium of one fixed cabinet.",
                        null=True,
                        validators=[console.reference.models.products.positive],
                    ),
                ),
                (
                    "cross_exchange",
                    console.reference.models.houses.CodeField(
                        blank=True, help_text="Another clearing organisation that it may be given up to.", max_length=12
                    ),
                ),
                (
                    "months",
                    console.reference.models.houses.CodeField(
                        blank=True,
                        max_length=12,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[FGHJKMNQUVXZ]+\\Z", "Use the month letters FGHJKMNQUVXZ."
                            )
                        ],
                    ),
                ),
                (
                    "expiry",
                    models.CharField(
                        choices=[
                            ("third-friday", "The third Friday"),
                            ("before-third-wednesday", "Two business days before the third Wednesday"),
                            ("first-friday", "The first Friday"),
                            ("before-15th", "The business day before the 15th"),
                            ("20th", "The 20th, or the next business day"),
                            ("eighth-last", "The eighth last business day"),
                            ("third-last", "The third last business day"),
                            ("last", "The last business day"),
                            ("prior-last", "The last business day of the month before"),
                            ("prior-before-25th", "Three business days before the 25th of the month before"),
                            ("prior-third-friday", "The third Friday of the month before"),
                        ],
                        default="third-friday",
                        max_length=32,
                        verbose_name="expires on",
                    ),
                ),
                (
                    "exchange",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="products", to="reference.exchange"
                    ),
                ),
                (
                    "fungible_with",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="reference.product",
                    ),
                ),
                (
                    "underlying",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="reference.product",
                    ),
                ),
            ],
            options={
                "ordering": ["exchange__code", "symbol", "type"],
            },
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "period",
                    models.CharField(
                        help_text="Year and month, like 201609.",
                        max_length=6,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A(19|2[01])[0-9]{2}(0[1-9]|1[0-2])\\Z", "Write a year and a month, like 201609."
                            )
                        ],
                    ),
                ),
                ("expires", models.DateField()),
                (
                    "underlying_period",
                    models.CharField(
                        blank=True,
                        max_length=6,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A(19|2[01])[0-9]{2}(0[1-9]|1[0-2])\\Z", "Write a year and a month, like 201609."
                            )
                        ],
                    ),
                ),
                (
                    "symbol",
                    models.CharField(
                        blank=True,
                        help_text="Overrides the usual one, like ESM6.",
                        max_length=48,
                        validators=[console.reference.models.firms.printable],
                    ),
                ),
                ("coupon", console.exact.PriceField(blank=True, help_text="Per cent a year.", null=True)),
                (
                    "index_factor",
                    console.exact.PriceField(
                        blank=True, null=True, validators=[console.reference.models.products.positive]
                    ),
                ),
                ("previous_coupon", models.DateField(blank=True, null=True)),
                ("next_coupon", models.DateField(blank=True, null=True)),
                (
                    "pair_clip",
                    console.reference.models.houses.CodeField(blank=True, max_length=16, verbose_name="RED pair code"),
                ),
                (
                    "entity_clip",
                    console.reference.models.houses.CodeField(
                        blank=True, max_length=16, verbose_name="RED entity code"
                    ),
                ),
                (
                    "obligation",
                    console.reference.models.houses.CodeField(
                        blank=True, max_length=16, verbose_name="reference obligation"
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="contracts", to="reference.product"
                    ),
                ),
            ],
            options={
                "ordering": ["product", "period"],
            },
        ),
        migrations.CreateModel(
            name="SettlementPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("price", console.exact.PriceField()),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="settlement_prices",
                        to="reference.contract",
                    ),
                ),
            ],
            options={
                "ordering": ["date"],
            },
        ),
        migrations.CreateModel(
            name="Spread",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("symbol", models.CharField(max_length=48, validators=[console.reference.models.firms.printable])),
                (
                    "sub_type",
                    console.reference.models.houses.CodeField(
                        help_text="Such as SP for a calendar spread, or BF for a butterfly.", max_length=8
                    ),
                ),
                (
                    "period",
                    models.CharField(
                        help_text="Its first leg's.",
                        max_length=6,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A(19|2[01])[0-9]{2}(0[1-9]|1[0-2])\\Z", "Write a year and a month, like 201609."
                            )
                        ],
                    ),
                ),
                (
                    "legs",
                    models.CharField(
                        help_text="Signed ratios and months, for the buyer of the spread.",
                        max_length=500,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[+-]?[1-9][0-9]{0,2}x[0-9]{6}( [+-]?[1-9][0-9]{0,2}x[0-9]{6})+\\Z",
                                "Write two or more legs like +1x201607 -1x201609.",
                            )
                        ],
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="spreads", to="reference.product"
                    ),
                ),
            ],
            options={
                "ordering": ["product", "period", "symbol"],
            },
        ),
        migrations.CreateModel(
            name="Trader",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "badge",
                    models.CharField(
                        help_text="As trades name the executing trader.",
                        max_length=32,
                        validators=[console.reference.models.firms.printable],
                    ),
                ),
                (
                    "account",
                    models.CharField(
                        blank=True,
                        help_text="The guarantor's, for such trades. Left empty, it is the badge.",
                        max_length=32,
                        validators=[console.reference.models.firms.printable],
                    ),
                ),
                (
                    "guarantor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="traders", to="reference.member"
                    ),
                ),
            ],
            options={
                "ordering": ["badge", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Holiday",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("name", models.CharField(max_length=80)),
                (
                    "house",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="holidays", to="reference.house"
                    ),
                ),
            ],
            options={
                "ordering": ["date", "house"],
                "constraints": [models.UniqueConstraint(fields=("house", "date"), name="holiday_of_house")],
            },
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.UniqueConstraint(fields=("house", "code"), name="member_code_in_house"),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(fields=("member", "code"), name="account_code_in_member"),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.UniqueConstraint(fields=("exchange", "code", "type"), name="product_in_exchange"),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.UniqueConstraint(fields=("product", "period"), name="period_of_product"),
        ),
        migrations.AddConstraint(
            model_name="settlementprice",
            constraint=models.UniqueConstraint(fields=("contract", "date"), name="one_settlement_a_day"),
        ),
        migrations.AddConstraint(
            model_name="spread",
            constraint=models.UniqueConstraint(fields=("product", "symbol"), name="spread_of_product"),
        ),
    ]
