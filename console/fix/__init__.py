"""A FIX 4.4 acceptor, as TRACE speaks it. It knows no rule: trade reports go to the *application* that it is given.

- `gateway` is one thread that polls every `connection`. `frames` cuts a connection's bytes into *frames*, which are
  unchecked lists of fields, and `messages` checks a frame against `fields` and `layouts`.
- `session` is the protocol's state machine, with an injected clock and no socket.
- Each read is one transaction, with the inbound number, the application's work and the outbound messages. Nothing is
  written to the socket before the commit.
- A session is *leased* to one connection at a time, even where several gateways run.
- An application message waits in `store` without a sequence number, and gets one when it is first sent.
"""
