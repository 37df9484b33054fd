"""Clearing Console: a web back office for futures clearing. docs/architecture.md is the map of these packages."""
