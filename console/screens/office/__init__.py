"""The screens for what a firm sets up for itself."""
