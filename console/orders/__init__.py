"""Clients' orders, and the instructions that say where their lots go. No other firm sees any of it.

- An *order* is a member's cleared fills with one order ID, contract, side and trade date. It is never stored: `fills`
  reads it from the books, so it cannot disagree with them.
- An `OrderInstruction` is given before or after the fills. An order has at most one that is current. It has no FIXML,
  and its history is its own `InstructionStep`s.
- `matching` pairs instructions with orders, and never guesses. `rules` carries out the `commands`, and works out an
  instruction's state from its order.
- A *release* is the ordinary marks and allocations of a give-up, all or none. `releases` plans them, and
  `engine.orders` takes them through the pipeline. What the house refuses *stops* the order, and never fails a fill.
- A *break* is a difference between an order's fills now and those that were released.
"""
