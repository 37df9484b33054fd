"""Certification: a firm's program plays one role of a flow, and the console plays the others.

- A *flow* is a file of steps. It gives one *scenario* for each role that a client can play. `scenarios` reads them.
- A *run* is one member's attempt at a scenario. Its `stage` has the members, the contract and the IDs so far.
- `moves` makes each step a command. The console performs it, or compares its `terms` with the client's.
- A run learns of requests from the journal alone, and of deliveries from the sandbox's middleware and queues.
"""
