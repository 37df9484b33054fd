"""Every request and every message, kept for good: the feeds, the downloads and the audit trail."""
