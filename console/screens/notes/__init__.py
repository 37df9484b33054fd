"""A firm's own note and owner on an item.

`{% work_note member number %}` shows them on any live page. Its button, and the queue's for a selection, load one
dialog, which stands outside the panel so that no refresh takes away what is being typed.
"""
