from django.urls import path

from console.screens.reconciliation import blotter, breaks, files, profiles, runs

urlpatterns = [
    path("files/", files.files, name="files"),
    path("files/delete/", files.delete, name="files-delete"),
    path("files/trades/", blotter.trades, name="file-trades"),
    path("files/positions/", blotter.positions, name="file-positions"),
    path("profiles/", profiles.profiles, name="profiles"),
    path("profiles/new/", profiles.edit, name="new-profile"),
    path("profiles/<int:pk>/", profiles.edit, name="profile"),
    path("profiles/<int:pk>/delete/", profiles.delete, name="profile-delete"),
    path("reconciliations/", runs.reconciliations, name="reconciliations"),
    path("reconciliations/new/", runs.run, name="new-reconciliation"),
    path("reconciliations/<int:pk>/", breaks.breaks, name="reconciliation"),
    path("reconciliations/<int:pk>/run/", runs.run, name="reconciliation-run"),
    path("reconciliations/<int:pk>/delete/", runs.delete, name="reconciliation-delete"),
]
