"""Gives earlier postings their movement and residual. Closing positions are first kept at the next end of day."""

from typing import Any

from django.db import migrations
from django.db.models import F, OuterRef, Q, Subquery


def classify(apps: Any, schema_editor: Any) -> None:
    postings = apps.get_model("clearing", "Posting").objects
    postings.filter(side__direction="buy").update(movement="bought")
    postings.filter(side__direction="sell").update(movement="sold")
    postings.filter(side__trade__type="transfer").update(movement="transferred")
    postings.filter(allocation__isnull=False).update(movement="given-up")

    for cause, direction in ("side", "side__direction"), ("allocation", "allocation__group__direction"):
        with_cash = postings.filter(Q(**{f"{cause}__residual__gt": 0}) | Q(**{f"{cause}__residual__lt": 0}))
        causes = apps.get_model("clearing", cause).objects
        with_cash.update(residual=Subquery(causes.filter(pk=OuterRef(cause)).values("residual")))
        # A posting against its cause's direction undoes it, or is the executing firm's.
        against = Q(**{direction: "buy"}, quantity__lt=0) | Q(**{direction: "sell"}, quantity__gt=0)
        with_cash.filter(against).update(residual=F("residual") * -1)


class Migration(migrations.Migration):
    dependencies = [("clearing", "0004_positions")]

    operations = [migrations.RunPython(classify, migrations.RunPython.noop)]
