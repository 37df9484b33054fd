"""Tries requests on the real books, and takes everything back."""

from collections.abc import Sequence

from django.db import transaction

from console.clearing.books import Actor
from console.execute import Outcome, execute, locked
from console.fixml.requests import Request


def rehearse(requests: Sequence[Request], actor: Actor) -> list[Outcome]:
    """What `execute` would answer now. Each request sees those before it, and nobody else sees any.

    The house is locked throughout, so try together only what depends on each other, or a few hundred at most.
    """
    with locked(actor.sender.house_id):
        outcomes = list(execute(requests, actor))
        transaction.set_rollback(True)
    return outcomes
