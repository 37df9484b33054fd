"""CSV and XLSX files, and values as people type them. Nothing here knows of trades.

- A file becomes `pages` of lines of text cells, whichever program saved it.
- `parsing` reads a cell as a number, a date or a month, and refuses what could be read in two ways.
- `sheets` writes tables in which text stays text and numbers stay exact.
"""
