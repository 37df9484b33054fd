"""Compares two sources. Nothing here needs a database.

`trades` pairs lines in passes, from the surest to the least, and what is left is a break. Each pass looks only at what
the earlier ones left, and pairs nothing that has a rival. `positions` compares sums.
"""
