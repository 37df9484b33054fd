from typing import Any

from django.contrib import admin
from django.http import HttpRequest

# The index, in the order in which an operator needs things.
_SECTIONS = {
    "Firms": ["Firm", "Member", "User", "Account", "Trader", "ApiKey"],
    "Markets": ["House", "Holiday", "Exchange", "Product", "Contract", "Spread", "SettlementPrice"],
    "TRACE": ["Bond", "Agreement", "FixSession", "Settings"],
    "Books (read-only)": ["Side", "Group", "Allocation", "Report", "Entry"],
}


class OperatorSite(admin.AdminSite):
    site_header = site_title = "Clearing Console"
    index_title = "Operator"
    index_template = "admin/operator.html"
    site_url = None

    def has_permission(self, request: HttpRequest) -> bool:
        return bool(request.user.is_active and request.user.is_superuser)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        apps = super().get_app_list(request, app_label)
        if app_label or not apps:
            return apps
        models = {model["object_name"]: model for app in apps for model in app["models"]}
        return [
            {
                "name": title,
                "app_label": f"section-{n}",
                "app_url": f"/admin/#{n}",
                "models": [models[m] for m in names],
            }
            for n, (title, names) in enumerate(_SECTIONS.items())
        ]


site = OperatorSite(name="admin")
