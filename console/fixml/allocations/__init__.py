"""FIXML's allocation messages. A dialect gives them its header."""
