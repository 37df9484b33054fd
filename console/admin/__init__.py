"""Django's admin, for the house operator."""

from console.admin import books, firms, markets
from console.admin.site import site

__all__ = ["books", "firms", "markets", "site"]
