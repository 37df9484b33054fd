from django.urls import path

from console.screens.office import approvals, rules, saved

urlpatterns = [
    path("rules/", rules.rules, name="rules"),
    path("rules/new/", rules.edit, name="new-rule"),
    path("rules/<int:pk>/", rules.edit, name="rule"),
    path("rules/<int:pk>/change/", rules.change, name="rule-change"),
    path("approvals/", approvals.approvals, name="approvals"),
    path("approvals/<int:pk>/", approvals.approval, name="approval"),
    path("approvals/decide/", approvals.decide, name="approvals-decide"),
    path("schemes/", saved.schemes, name="schemes"),
    path("schemes/save/", saved.save_scheme, name="scheme-save"),
    path("schemes/<int:pk>/delete/", saved.delete_scheme, name="scheme-delete"),
    path("filters/", saved.filters, name="saved-filters"),
]
