"""Outside files with their trades and positions, the profiles that map them, and reconciliations with their breaks."""
