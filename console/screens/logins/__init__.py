"""Logging in and out, for firms and the operator alike, and what users keep of their own login."""
