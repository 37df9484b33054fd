"""What a firm sets up for itself: claim rules, approvals, schemes, saved filters and bulk actions."""
