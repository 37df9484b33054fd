from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("journal", "0008_orders"),
    ]

    operations = [
        migrations.AddField(
            model_name="entry",
            name="wrapper",
            field=models.TextField(help_text="The root and batch that a program's request came in.", null=True),
        ),
    ]
