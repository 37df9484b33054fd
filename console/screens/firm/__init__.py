"""Where a firm administrator keeps the firm's users, accounts, API keys and settings.

Every change is made with the firm's row locked, and goes into the audit trail.
"""
