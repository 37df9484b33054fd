"""Who gets in and for how long, and the audit trail."""
