"""The tickets on which a clerk enters something new."""
