"""FIXML: turns messages into commands, and events and refusals into messages."""
