"""Logging in and out, for firms and the operator alike, and the pages for a user's own password and codes."""
