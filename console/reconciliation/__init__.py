"""Files from outside, and their comparison with each other or with the books.

- A *line* is a trade or a position as some source states it. `reading` turns a file into *statements* about lines, and
  `standing` says which of them stand at the end. A `profile` maps one source's words to another's.
- `matching` compares two *sources*, and gives *findings*. So far nothing needs a database or reference data.
- `storing` keeps a firm's files, and `selections` reads them back. A file is whole or absent, and never changes.
- A `Reconciliation` is run day after day. `runs` keeps each finding as a `Break`, which is carried until it clears.
- Nothing here writes to the books or takes a house's lock. `books` only reads them, and `mending` names an action.
"""
