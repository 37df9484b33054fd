"""The one path from a request to the books and the journal.

- An entrance hands its requests to `pipeline`, which opens a `unit_of_work`: one transaction under the house's lock.
- `handling.handle` answers a repeat, or runs the request's rule and journals one message for each event.
  `futures` has those steps for FIXML, and `trace.handler` for bonds.
- Rules never write. They hand rows to the unit of work, and the books, the IDs and the messages commit together.
- A refusal undoes its own request alone, and is journalled.
- The `runner` adds what follows in the same transaction: `reactions` answer events unasked, `reported_marks` mark a
  fill as its platform asked, and then `orders` release what a fill completes.
- A dry run, and a request that needs a second clerk (`four_eyes`), take the same path and are then undone. So what
  they show is what the rules would do.
- The house's own work, in `end_of_day` and `settlement_prices`, tells its members through `pipeline.as_house`.
"""
