"""Clearing Console: a web back office for futures clearing."""
