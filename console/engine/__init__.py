"""The one path from a request to the books and the journal.

- An entrance hands its requests to `pipeline.execute`, which takes the house's lock and opens the transaction.
- `handler` applies each command's rule, writes one message for each event, and lets `reactions` answer unasked.
- The books, the IDs and the messages' bytes commit together. A refusal undoes its own request alone, and is journalled.
- `dry_run` and `four_eyes` use the same path and take the work back, so what they show is what the rules would do.
- The house's own work, in `end_of_day` and `settlement_prices`, tells its members through `pipeline.as_house`.
"""
