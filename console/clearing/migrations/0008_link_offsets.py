"""Fills in what the migration before added. PostgreSQL cannot alter a table in the transaction that links its rows."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.models import F


def count_marked_lots(apps: Apps, editor: object) -> None:
    apps.get_model("clearing", "Side").objects.filter(group__isnull=False).update(lots_marked=F("quantity"))


def keep_proposals(apps: Apps, editor: object) -> None:
    """The executing firms have been told these already."""
    unclaimed = apps.get_model("clearing", "Allocation").objects.filter(claimed_on=None)
    unclaimed.update(proposed_account=F("account"))
    unclaimed.exclude(origin="customer").update(proposed_origin=F("origin"))
    unclaimed.exclude(cti=4).update(proposed_cti=F("cti"))


def link_offsets(apps: Apps, editor: object) -> None:
    sides = apps.get_model("clearing", "Side").objects
    for key in list(sides.filter(trade__original__isnull=False).order_by("pk").values_list("pk", flat=True)):
        side = sides.select_related("trade__original").get(pk=key)
        original, holder = side.trade.original, None
        if side.role == "executing" and side.direction != original.direction:
            holder = original
        elif side.role == "claiming" and side.member_id == original.opposite_id != original.member_id:
            theirs = sides.filter(trade=original.trade_id, member=side.member_id, state="matched")
            holder = theirs.exclude(direction=side.direction).order_by("pk").first()
        if holder:
            sides.filter(pk=key).update(offset_of=holder, is_closing=not holder.is_closing)


class Migration(migrations.Migration):
    dependencies = [("clearing", "0007_lots_left_and_proposals")]

    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (count_marked_lots, keep_proposals, link_offsets)
    ]
