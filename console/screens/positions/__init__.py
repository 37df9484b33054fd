"""The Positions screen, and the statement of a day."""
