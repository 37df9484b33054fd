"""The screens of bond reports."""
