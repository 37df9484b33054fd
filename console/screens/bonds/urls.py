from django.urls import path

from console.screens.bonds import blotter, views

urlpatterns = [
    path("bonds/", blotter.bonds, name="bonds"),
    path("bonds/<int:number>/", views.detail, name="bond"),
    path("bonds/<int:number>/messages", views.history, name="bond-messages"),
    path("bonds/<int:number>/cancel/", views.withdraw, {"verb": "cancel"}, name="bond-cancel"),
    path("bonds/<int:number>/reverse/", views.withdraw, {"verb": "reverse"}, name="bond-reverse"),
    path("bonds/<int:number>/correct/", views.correct, name="bond-correct"),
    path("new/bond/", views.new, name="new-bond"),
]
