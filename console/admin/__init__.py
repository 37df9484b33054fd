"""Django's admin, for the *operator*: the superuser who runs the houses, and belongs to no firm.

- Reference data can be edited here. The books, the journal and the audit trail can only be read.
- `site` mixes `editing.AuditedAdmin` into every page, so an outdated form undoes nothing and each change is audited.
"""

from console.admin import audit, bonds, books, firms, houses, keys, markets, queues, users
from console.admin.site import site

__all__ = ["audit", "bonds", "books", "firms", "houses", "keys", "markets", "queues", "site", "users"]
