"""The screens that list things."""
