"""One verb on many items: choose them, confirm, and read one outcome for each."""
