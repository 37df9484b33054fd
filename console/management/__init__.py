"""The command line: Django's management commands, with the web server, the FIX gateway and the scheduler that they run.

A command reads its arguments and prints the result. It has no rule of its own.
"""
