"""A sample day to try the console on."""
