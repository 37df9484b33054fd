"""FIXML: what all dialects share here, and each house's own in its package. A dialect only translates."""
