from typing import Any
from zoneinfo import ZoneInfo

from django.db import migrations
from django.utils import timezone

HOUSES = [("CME", "America/Chicago", "CT"), ("ICE", "America/New_York", "ET"), ("TRACE", "America/New_York", "ET")]


def add_houses(apps: Any, schema_editor: Any) -> None:
    for code, zone, zone_name in HOUSES:
        today = timezone.localdate(timezone=ZoneInfo(zone))
        apps.get_model("reference", "House").objects.create(
            code=code, time_zone=zone, zone_name=zone_name, business_date=today
        )


class Migration(migrations.Migration):
    dependencies = [("reference", "0001_initial")]
    operations = [migrations.RunPython(add_houses, migrations.RunPython.noop)]
