"""The two databases, SQLite and PostgreSQL: how each is reached, copied and watched. It knows nothing of clearing."""
