"""Tries requests on the real books, and takes everything back."""

from collections.abc import Sequence
from dataclasses import replace

from django.db import transaction

from console.clearing.books import Actor
from console.engine.handler import Outcome
from console.engine.pipeline import execute, locked
from console.fixml.requests import Request


def dry_run(requests: Sequence[Request], actor: Actor) -> list[Outcome]:
    """What `execute` would answer now. Each request sees those before it, and nobody else sees any.

    The house is locked throughout, so try together only what depends on each other, or a few hundred at most.
    """
    with locked(actor.sender.house_id):
        outcomes = list(execute(requests, replace(actor, is_dry_run=True)))
        transaction.set_rollback(True)
    return outcomes
