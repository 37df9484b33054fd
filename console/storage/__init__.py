"""What differs between SQLite and PostgreSQL, and the hand-made SQL. Nothing here knows of clearing.

- `database`, `choice` and `notices`: connections, the writers' turns, and waking the feeds that wait.
- `sql`: the statements that every request repeats, compiled once. `writes`: rows that wait to be written together.
- `query_hints`: conditions that follow an index.
- `fairness`, `admission` and `spools` give each firm its share of the locks, threads, connections and memory.
- `leases`: one process at a time for a FIX session, or for a member's queues.
- `backup` and `moving` copy a whole database.
"""
