"""Django's admin, for the *operator*: the superuser who runs the houses, and belongs to no firm."""

from console.admin import audit, bonds, books, firms, houses, keys, markets, users
from console.admin.site import site

__all__ = ["audit", "bonds", "books", "firms", "houses", "keys", "markets", "site", "users"]
