"""Give-ups: an executing firm hands cleared trades to the firms that carry its clients' accounts.

- A *mark* puts what is left of a side into a *group*, at its own price or at the group's average.
- An *allocation* offers part of a group to a member. Its claim moves the position, and a reversal moves it back.
- A claim may share its lots out among accounts, and they can be changed later. It stays one allocation.
- *Best fit* shares fills out at their own prices, each account near the average of all. `fit_search` finds it.
- A *split* replaces a side by parts, each of which is kept or given up.
- A group never allocates more than it has. Pending, refused and claimed allocations all reserve their lots.
- What rounding an average costs the client is the *residual*. Allocations never carry more of it than there is.
"""
