"""Trades and messages, which the operator can read and nobody can edit."""

from django.contrib import admin

from console.admin.limited import ReadOnly
from console.admin.site import site
from console.clearing.models import Allocation, Group, Side
from console.exact import plain
from console.journal.models import Entry


@admin.register(Side, site=site)
class SideAdmin(ReadOnly):
    list_display = [
        "number",
        "business_date",
        "member",
        "direction",
        "quantity",
        "contract",
        "price",
        "opposite",
        "state",
    ]
    list_filter = ["state", "business_date", "member"]
    list_select_related = ["member", "opposite", "trade__contract__product"]
    search_fields = ["number", "account", "order_id"]
    readonly_fields = ["contract", "price"]

    def contract(self, side: Side) -> str:
        return str(side.trade.instrument)

    def price(self, side: Side) -> str:
        return plain(side.trade.price)


@admin.register(Group, site=site)
class GroupAdmin(ReadOnly):
    list_display = [
        "number",
        "trade_date",
        "member",
        "direction",
        "quantity",
        "instrument",
        "price",
        "claimed",
        "state",
    ]
    list_filter = ["state", "trade_date", "member"]
    list_select_related = ["member", "contract__product"]
    search_fields = ["number", "average_id"]


@admin.register(Allocation, site=site)
class AllocationAdmin(ReadOnly):
    list_display = ["number", "claiming_number", "group", "member", "quantity", "account", "state"]
    list_filter = ["state", "business_date", "member"]
    list_select_related = ["member", "group__member"]
    search_fields = ["number", "claiming_number", "account"]


@admin.register(Entry, site=site)
class EntryAdmin(ReadOnly):
    list_display = [
        "position",
        "time",
        "member",
        "direction",
        "number",
        "subject",
        "event_type",
        "sender",
        "actor",
        "refusal",
    ]
    list_filter = ["direction", "business_date", "member"]
    list_select_related = ["house", "member", "sender"]
    search_fields = ["body"]
    exclude = ["at", "body"]
    readonly_fields = ["time", "text"]

    def text(self, entry: Entry) -> str:
        """The body, with FIX's invisible separator shown as a bar."""
        return entry.body.replace("\x01", " | ")

    def time(self, entry: Entry) -> str:
        return f"{entry.at.astimezone(entry.house.zone):%Y-%m-%d %H:%M:%S} {entry.house.zone_name}"
