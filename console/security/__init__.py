"""Who gets in and for how long, and the audit trail.

- Nobody is logged in until both the password and any one-time code (`codes`) are right, so no view checks for a code.
- `lockout` counts failures in the database, and treats a name that is no user's like any other.
- `sessions` logs users in and out, and ends a login that is idle. A page's automatic polling is not activity.
- `audit` records logins, and changes to reference data and settings. What happens to the books is in the journal.
- `edits.EditForm` saves only what was changed on the page, so an outdated page undoes nothing.
"""
