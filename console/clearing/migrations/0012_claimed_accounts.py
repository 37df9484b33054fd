from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("clearing", "0011_reported_marks")]

    operations = [
        migrations.AddField(model_name="allocation", name="accounts", field=models.JSONField(default=list)),
        migrations.AddField(
            model_name="allocation", name="account_changes", field=models.PositiveIntegerField(default=0)
        ),
    ]
