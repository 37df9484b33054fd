"""FIXML: turns messages into commands, and events and refusals into messages.

- A *dialect* is one house's FIXML (`cme`, `ice`), listed in `dialects`. It only translates.
- A `Request` is a command with its message. `read` makes one from a program's message, and `draft` from a clerk's
  command, so that the journal shows a click as the FIXML that would have done the same.
- Messages are read through `nodes.Node`, which refuses a malformed value, and written as text by `elements.element`.
- A refusal echoes the request, and tells nothing of another member's trades.
- `vocabulary` defines each field. With it, `summaries` and `glossary` put a message into plain words, and `lint` holds
  a request to its specification.
"""
