"""The rules and the books of futures clearing. Nothing here knows XML or HTTP.

- A *command* is what a firm asks for. Its *rule* changes the books and returns *events*, or raises `Refused`. Each
  event becomes one message to one member. `dispatch` hands a command to its rule.
- An *action* is something that a firm can do to what is in the books. `actions` declares each once, with who may take
  it and what stands in its way. Rules, buttons and approvals read that, and repeat none of it.
- `builders` makes the command for one action, and `giving_up` the several commands of a give-up.
- `profiles` holds what differs between the houses, so no rule asks which house it is in.
- A rule writes nothing itself: it hands its rows to `Books`.
- Every change of position is a posting, and each instrument's postings add up to zero.

The rules are in `trades`, `giveups` and `end_of_day`. Each of these builds only on those before it.
"""
