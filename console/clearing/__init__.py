"""The rules and the books of futures clearing. Nothing here knows XML or HTTP.

- A *command* is what a firm asks for. `dispatch` names its *rule*, which changes the books and returns *events*, or
  raises `Refused`. Each event becomes one message to one member.
- `actions` says who may do what in which state, and what stands in the way. Rules and buttons both ask it.
- `profiles` holds what differs between the houses, so no rule asks which house it is in.
- Every change of position is a posting, and each instrument's postings add up to zero.

The rules are in `trades`, `giveups` and `end_of_day`. Each of these builds only on those before it.
"""
