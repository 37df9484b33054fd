from django.urls import include, path

from console.orders.commands import CloseBreak, WithdrawInstruction
from console.screens.orders import listing, panel, releasing, standing, ticket

_OF_ONE = [
    path("", panel.order, name="order"),
    path("instruct/", ticket.instruct, name="order-instruct"),
    path("withdraw/", panel.act, {"kind": WithdrawInstruction}, name="order-withdraw"),
    path("close-break/", panel.act, {"kind": CloseBreak}, name="order-close-break"),
]

urlpatterns = [
    path("orders/", listing.orders, name="orders"),
    path("orders/release/", releasing.release, name="orders-release"),
    path("orders/standing/", standing.standing, name="standing"),
    path("orders/standing/save/", standing.save, name="standing-save"),
    path("orders/standing/<int:pk>/delete/", standing.delete, name="standing-delete"),
    path("orders/<slug:house>/<int:number>/", include(_OF_ONE)),
    path("new/instruction/", ticket.instruct, name="new-instruction"),
]
