"""Files of instructions, transfers, trades, allocations or FIXML messages, which a clerk previews and then books.

- `reading` turns a file into an `Upload` and its `Row`s. It finds the `tables` header, matches its `columns`, and has
  one of the `kinds` make a command of each row, with `rows` to read the cells and `lookups` to find what they name.
- A row is stored as the FIXML request that it makes. The preview, the check and the booking all read that request, so
  what is booked is what was shown. The rows of one order are joined by `instructions`, and stored as one command.
- Nothing is guessed. A cell with two readings makes its row wrong, and so does an unread column that `validators`
  find could change what is booked. While any row is wrong, none can be booked.
- No rule lives here. `steps` checks rows by the engine's dry run, and books them by its `take_turn`, a batch at a time.
- A row's result commits with the books, so an interrupted booking can continue, and no row is booked twice.
"""
