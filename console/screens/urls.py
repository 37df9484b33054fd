from django.contrib.auth import views as auth
from django.contrib.messages.views import SuccessMessageMixin
from django.urls import include, path, reverse_lazy

from console.clearing.workflow import Action
from console.screens import actions, blotter, detail, downloads, messages, queue
from console.screens.access import for_firm
from console.screens.tickets import forms
from console.screens.tickets import views as tickets


class PasswordView(SuccessMessageMixin, auth.PasswordChangeView):
    template_name = "password.html"
    success_url = reverse_lazy("queue")
    success_message = "Your password is changed."


of_trade = [
    path("", detail.trade, name="trade"),
    path("fixml", downloads.of_trade, name="trade-fixml"),
    *(path(f"{verb}/", actions.answer, {"verb": verb}, name=verb) for verb in actions.DONE),
    path("change/", tickets.from_trade, {"kind": forms.ChangeTicket, "action": Action.CHANGE_TERMS}, name="change"),
    path("transfer/", tickets.from_trade, {"kind": forms.OffsetTicket, "action": Action.OFFSET}, name="offset"),
    path("reverse/", tickets.from_trade, {"kind": forms.ReverseTicket, "action": Action.OFFSET}, name="reverse"),
]

urlpatterns = [
    path("", queue.queue, name="queue"),
    path("login/", auth.LoginView.as_view(template_name="login.html"), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("password/", for_firm(PasswordView.as_view()), name="password"),
    path("trades/", blotter.trades, name="trades"),
    path("trades/<slug:house>/<int:number>/", include(of_trade)),
    path("new/transfer/", tickets.new, {"kind": forms.TransferTicket}, name="new-transfer"),
    path("new/fungible/", tickets.new, {"kind": forms.FungibleTicket}, name="new-fungible"),
    path("contracts/", tickets.contracts, name="contracts"),
    path("messages/", messages.messages, name="messages"),
    path("messages/fixml", downloads.listed, name="messages-fixml"),
    path("messages/selection", downloads.selection, name="selection-fixml"),
    path("messages/<int:pk>/", messages.message, name="message"),
    path("messages/<int:pk>/fixml", downloads.one, name="message-fixml"),
]
