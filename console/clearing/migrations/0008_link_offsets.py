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


def link_directed_give_ups(apps: Apps, editor: object) -> None:
    """A group's own allocations name its first fill too, so only one that is alone in naming a trade is surely its."""
    allocations = apps.get_model("clearing", "Allocation").objects
    directed = apps.get_model("clearing", "Side").objects.filter(mark="directed", group__isnull=False)
    for key, group, day, number in list(directed.values_list("pk", "group", "entered_on", "number")):
        naming = allocations.filter(group=group, original_id=f"{day:%Y%m%d}C{number:09X}", number__isnull=False)
        if naming.count() == 1:
            naming.update(directed_by=key)


def link_offsets(apps: Apps, editor: object) -> None:
    sides, trades = (apps.get_model("clearing", name).objects for name in ("Side", "Trade"))
    for key in list(sides.filter(trade__original__isnull=False).order_by("pk").values_list("pk", flat=True)):
        side = sides.select_related("trade__original").get(pk=key)
        original, holder = side.trade.original, None
        if side.role == "executing" and side.direction != original.direction:
            holder, goes_back = original, side.opposite_id == original.opposite_id != original.member_id
            trades.filter(pk=side.trade_id).update(purpose="reverse" if goes_back else "pass-on")
        elif side.role == "claiming" and side.member_id == original.opposite_id != original.member_id:
            theirs = sides.filter(trade=original.trade_id, member=side.member_id, state="matched")
            holder = theirs.exclude(direction=side.direction).order_by("pk").first()
        if holder and holder.gives_back:
            holder = holder.offset_of.offset_of
        # A reversal that was claimed into some other account took no lots from this one.
        if holder and (side.state != "matched" or side.account == holder.account):
            sides.filter(pk=key).update(offset_of=holder, gives_back=holder.offset_of_id is not None)


class Migration(migrations.Migration):
    dependencies = [("clearing", "0007_lots_left_and_proposals")]

    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (count_marked_lots, keep_proposals, link_directed_give_ups, link_offsets)
    ]
