"""Files from outside, and their comparison with each other or with the books."""
