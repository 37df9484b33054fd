"""The HTTP API, for programs: POST a FIXML document to `/api/v1/fixml`, or GET the member's feed from it.

A sheet of allocation `instructions` goes to `/api/v1/instructions`, which answers in JSON.

- An API key stands for one member. `rates` limits how often it may call.
- A request that a rule refuses is still answered with 200, and the refusal as a message. Any other status is about
  the call as a whole, and comes with a BizMsgRej.
"""
