"""FINRA TRACE: bond reports, their rules and their FIX messages."""
