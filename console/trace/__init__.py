"""FINRA TRACE: bond reports, their rules and their FIX messages.

- The ticket and the FIX reader make the same `commands`. A rule in `rules` changes the books, or raises `Rejected`.
- A *report* never changes. A correction or a reversal is another report, with another control number.
- Each member that is told of a report has a *part* in it, which has that member's control number and state.
- Which own report matches an allege is not stored: `pairing` works it out each time.
- A repeat is recognised by a hash of `repr(command)`, so the commands' classes and fields must keep their names.
"""
