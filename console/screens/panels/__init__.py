"""One thing in detail: its terms, what can be done to it, and its history. A page, or a panel beside a list."""
