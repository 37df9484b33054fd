from django.urls import path

from console.screens.firm import views

urlpatterns = [
    path("users/", views.users, name="firm-users"),
    path("accounts/", views.accounts, name="firm-accounts"),
    path("keys/", views.keys, name="firm-keys"),
    path("settings/", views.settings, name="firm-settings"),
    path("audit/", views.audit_trail, name="firm-audit"),
]
