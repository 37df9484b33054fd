"""CSV and XLSX files, and values as people type them. Nothing here knows of trades.

- `csv_files` and `workbooks` each read a file into `RawTable`s: numbered lines of text, with no header found yet.
- Every cell is a `str`. Its subclass in `cells` keeps what a workbook knew, such as that it held a date.
- `encoding` alone decides how bytes become text, and `workbooks` is the only reader of XLSX.
- `parsing` reads a cell as a number, a date or a month. What could be read in two ways raises `Unreadable`.
- An upload is untrusted, so `limits`, `archives` and `markup` bound the time and memory that reading it can take.
- `sheets` writes tables in which text stays text and numbers stay exact.
"""
