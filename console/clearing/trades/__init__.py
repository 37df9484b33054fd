"""Trades and transfers, from their entry until they clear, and what a firm can do to its side afterwards.

- A *trade* has the terms that its *sides* share. A side is one member's, and only a matched side holds a position.
- A firm enters its own side and the other firm claims (`one_sided`), or a platform reports both (`two_sided`).
- `terms` checks what a new trade states, and `agreement` what a request quotes of an existing one.
- A side's account is found in `accounts`, and nowhere else.
- A side's lots move once: `offsets` limits each transfer that names it to what is left.
"""
