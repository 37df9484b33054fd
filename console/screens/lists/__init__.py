"""The screens that list things: the work queue, trades, give-ups, groups, reported trades and messages.

- `rows.Rows` gives each kind of thing the same column names, so that one set of `filters` fits them all.
- A filter that cannot be read shows no rows, rather than rows that it was meant to hide.
- A list's address also exports all its rows, or starts a bulk action on them (`tables`).
"""
