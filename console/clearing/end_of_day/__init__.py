"""What the house does to its books unasked: the `steps` that close a day, and the `final_prices` of TAS trades.

The steps run in order and in one transaction. Positions roll last, when nothing more can move.
"""
