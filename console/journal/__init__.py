"""Every request and every message, kept for good: the feeds, the downloads and each thing's history."""
