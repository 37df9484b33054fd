"""The admin site: who may enter it, and the sections of its index."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from console.admin.editing import AuditedAdmin

# The index, in the order in which an operator needs things.
_SECTIONS = {
    "Firms": ["Firm", "Member", "User", "Account", "Trader", "ApiKey", "QueuePair"],
    "Markets": ["House", "Holiday", "Exchange", "Product", "Contract", "Spread", "SettlementPrice"],
    "TRACE": ["Bond", "Agreement", "FixSession", "Settings"],
    "Books (read-only)": ["Side", "Group", "Allocation", "Report", "Entry"],
    "Security": ["AuditEntry"],
}


class OperatorSite(admin.AdminSite):
    site_header = site_title = "Clearing Console"
    index_title = "Operator"
    index_template = "admin/operator.html"
    site_url = None

    def has_permission(self, request: HttpRequest) -> bool:
        return bool(request.user.is_active and request.user.is_superuser)

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        super().register(model_or_iterable, type(admin_class.__name__, (AuditedAdmin, admin_class), {}), **options)

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """Redirects to the console's own login page, which has the lockout and the one-time codes."""
        if request.user.is_authenticated and not self.has_permission(request):
            messages.warning(request, f"The admin is for operators, and you are logged in as {request.user}.")
            return redirect("queue")
        return redirect_to_login(request.GET.get("next") or reverse("admin:index"))

    def logout(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("logout", preserve_request=True)

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("password")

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
