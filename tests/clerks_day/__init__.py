"""A seeded state machine: clerks open pages, fill them in and send them, with others' work in between.

    CLERKS_DAY_SEEDS=100-120 CLERKS_DAY_CLICKS=400 pytest tests/clerks_day

runs it longer, under other seeds. A failure prints the steps that led to it.

It shares no logic with the console. `lines` rebuilds each firm's trades and give-ups from its FIXML, a job (in `jobs`)
reads from its page what the click should do to those, and `promises` and `checks` judge what it did.
"""
