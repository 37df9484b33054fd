"""The Orders screen, an order's page and recap, the tickets that instruct and release, and standing instructions.

An order's address has the ID of its instruction, or else of any of its fills.
"""
