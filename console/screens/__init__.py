"""The screens of a firm's users. They read input and show results, and have no rule."""
