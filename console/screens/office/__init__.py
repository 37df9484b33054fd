"""The screens for what `console.office` keeps: claim rules, approvals, schemes and saved filters.

Each query starts from the user's firm. Where a firm needs approvals, only its administrator changes its claim rules.
"""
