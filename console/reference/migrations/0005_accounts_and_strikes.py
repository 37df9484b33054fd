from django.apps.registry import Apps
from django.db import migrations, models

import console.exact
import console.reference.models.firms
import console.reference.models.products


def fold_codes(apps: Apps, editor: object) -> None:
    model = apps.get_model("reference", "Account")
    accounts = list(model.objects.all())
    for account in accounts:
        account.folded_code = account.code.casefold()
    model.objects.bulk_update(accounts, ["folded_code"], batch_size=500)


class Migration(migrations.Migration):
    dependencies = [
        ("reference", "0004_logins"),
    ]

    operations = [
        migrations.AddField(
            model_name="account",
            name="folded_code",
            field=console.reference.models.firms.FoldedCodeField(blank=True, editable=False, max_length=96),
        ),
        migrations.AddField(
            model_name="member",
            name="default_account",
            field=models.CharField(
                blank=True,
                help_text="At ICE, takes a transfer that is accepted without an account. Left empty, it is DEFAULT.",
                max_length=32,
                validators=[console.reference.models.firms.printable],
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="strike_step",
            field=console.exact.PriceField(
                blank=True,
                help_text="The distance between strikes. With 0.125, the ticker's C9937 is read as 99.375.",
                null=True,
                validators=[console.reference.models.products.positive],
            ),
        ),
        migrations.AlterField(
            model_name="product",
            name="type",
            field=models.CharField(
                choices=[
                    ("FUT", "Future"),
                    ("OOF", "Option"),
                    ("OOC", "Option on a combination"),
                    ("CDS", "Credit default swap"),
                ],
                default="FUT",
                max_length=3,
            ),
        ),
        migrations.AddIndex(
            model_name="account",
            index=models.Index(fields=["member", "folded_code"], name="account_in_any_capitals"),
        ),
        migrations.RunPython(fold_codes, migrations.RunPython.noop),
    ]
