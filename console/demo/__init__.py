"""A sample day to try the console on. `day.fill` is the script."""
