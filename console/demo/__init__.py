"""A sample day to try the console on. `day.fill` is the script.

- Every trade is made by the same commands as a clerk's or a program's, so the books and the journal are real.
- A `Demo` row marks the database as a demo. Only there, and only on loopback, does `switch` offer a one-click login.
"""
