"""Django's admin, for the house operator."""

from console.admin import bonds, books, firms, houses, markets
from console.admin.site import site

__all__ = ["bonds", "books", "firms", "houses", "markets", "site"]
