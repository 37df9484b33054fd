"""The Timeliness screen."""
