"""The tickets: forms on which a clerk enters something new, or takes an action that needs a page of its own.

- A ticket only reads what is typed, and makes a command of it. The rules judge that.
- Its preview is worked out by the rules' own functions, so it shows what would be booked.
- A *caution* is about what is allowed but looks miskeyed. The clerk confirms it once.
"""
