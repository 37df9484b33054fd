"""Hands a command to its rule. To find the rule for `Claim`, search for `@rule_for(Claim)`."""

from importlib import import_module
from pkgutil import iter_modules

from console.clearing import giveups, trades
from console.clearing.books import Actor, Books
from console.clearing.commands import Command
from console.clearing.events import Event
from console.clearing.rules import RULES

__all__ = ["RULES", "apply"]

# Importing a module enters its rules in the table.
for package in trades, giveups:
    for module in iter_modules(package.__path__):
        import_module(f"{package.__name__}.{module.name}")


def apply(command: Command, actor: Actor, books: Books) -> list[Event]:
    return RULES[type(command)](command, actor, books)
