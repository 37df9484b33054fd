"""The addresses of a server whose fills cause nothing more: no look for an instruction, and no platform's mark."""

from console.engine import runner
from console.engine.orders import Orders
from console.urls import urlpatterns  # noqa: F401

Orders.follow = lambda orders, events: None
runner.mark_as_reported = lambda events, books, react: []
