"""The table from each command to the rule that carries it out. A rule enters itself, with `@rule_for`."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.core.exceptions import ImproperlyConfigured

from console.clearing.books import Actor, Books
from console.clearing.events import Event

C = TypeVar("C")
Rule = Callable[[C, Actor, Books], list[Event]]

RULES: dict[type, Rule[Any]] = {}


def rule_for(command: type[C]) -> Callable[[Rule[C]], Rule[C]]:
    def register(rule: Rule[C]) -> Rule[C]:
        if command in RULES:
            raise ImproperlyConfigured(f"The command {command.__name__} has two rules.")
        RULES[command] = rule
        return rule

    return register
