"""Turns a file from outside into statements. Nothing here needs a database.

`unpacking` finds the parts of a ZIP or gzip. A part is FIXML, which `messages` streams and `reports` interprets, or a
table, which `exports` reads. `files` drives them, and counts what it met in a `Summary`.
"""
