"""What a firm sets up for itself, beside the house's books. No other firm sees any of it.

- A *claim rule* answers what is alleged to the firm. The first one that is on and fits decides.
- An *approval* is a request that waits for a second clerk. It keeps the commands as *steps*, and what a trial of them
  did as *effects*. It changes nothing until it is approved, and is then refused unless it has the same effects.
- A *bulk action* fixes its items, with their versions, before the clerk confirms it.
- A *scheme* is the saved rows of an allocation grid, and a *saved filter* one user's view of a list.
- A *standing instruction* applies a scheme to every order of an account.
"""
