"""Where a firm administrator keeps the firm's users, accounts, API keys and settings."""
