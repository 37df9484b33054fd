"""One action on many items: choose them, confirm, and read one outcome for each.

- A *verb* is a button of the bulk bar. Which items it is for follows from `clearing.actions`.
- The items are fixed with their versions when they are chosen. Nothing joins later, and one that changes is not done.
- Each item succeeds or fails alone, and its outcome commits with it.
"""
