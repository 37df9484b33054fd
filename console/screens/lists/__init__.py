"""The screens that list things: the work queue, trades, give-ups, groups, reported trades and messages."""
