import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0006_indexes_by_day"),
        ("reference", "0006_expiry_rules"),
    ]

    operations = [
        migrations.AddField(
            model_name="allocation",
            name="directed_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="clearing.side",
            ),
        ),
        migrations.AddField(
            model_name="allocation",
            name="proposed_account",
            field=models.CharField(blank=True, max_length=32),
        ),
        migrations.AddField(
            model_name="allocation",
            name="proposed_cti",
            field=models.PositiveSmallIntegerField(
                choices=[
                    (1, "1 · Broker's own account"),
                    (2, "2 · The firm's account"),
                    (3, "3 · Another broker"),
                    (4, "4 · Any other customer"),
                ],
                null=True,
                verbose_name="proposed CTI",
            ),
        ),
        migrations.AddField(
            model_name="allocation",
            name="proposed_origin",
            field=models.CharField(blank=True, choices=[("customer", "Customer"), ("house", "House")], max_length=8),
        ),
        migrations.AddField(
            model_name="side",
            name="gives_back",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="side",
            name="lots_marked",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="side",
            name="offset_of",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="offset_by",
                to="clearing.side",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="purpose",
            field=models.CharField(blank=True, choices=[("pass-on", "Pass On"), ("reverse", "Reverse")], max_length=8),
        ),
        migrations.AddIndex(
            model_name="side",
            index=models.Index(
                condition=models.Q(("offset_of__isnull", False)), fields=["offset_of"], name="side_offset_of"
            ),
        ),
    ]
