"""One trade, allocation, group or execution in detail, as a page or as a panel beside a list.

- Which buttons it has follows from `clearing.actions`. A panel only words them, and reads their inputs.
- A button posts the version that the panel showed, so a click on an outdated panel does nothing.
- Its history is read from the firm's own messages, and so reveals nothing that they have not.
"""
