"""The audit trail, which the operator can read and nobody can edit."""

from django.contrib import admin

from console.admin.limited import ReadOnly
from console.admin.site import site
from console.security.models import AuditEntry


@admin.register(AuditEntry, site=site)
class AuditAdmin(ReadOnly):
    list_display = ["time", "kind", "firm", "by", "address", "text"]
    list_filter = ["kind", "at", "firm"]
    list_select_related = ["firm"]
    search_fields = ["by", "address", "text"]

    @admin.display(description="Time, UTC", ordering="pk")
    def time(self, entry: AuditEntry) -> str:
        return f"{entry.at:%Y-%m-%d %H:%M:%S}"
