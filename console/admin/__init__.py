"""Django's admin, for the house operator."""

from console.admin import books, firms, houses, markets
from console.admin.site import site

__all__ = ["books", "firms", "houses", "markets", "site"]
