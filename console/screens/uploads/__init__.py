"""The Upload screen: choose a file, see it as it was understood, confirm, and follow its booking."""
