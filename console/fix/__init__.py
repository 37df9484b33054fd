"""A FIX 4.4 acceptor, as TRACE speaks it. It knows no rule: trade reports go to the *application* that it is given."""
