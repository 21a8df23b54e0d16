"""Compiled code that offers candidates for the next placement, describes them, and lets a rule choose among them.

A candidate is a shape, a rotation and a free place. `places` keeps them up to date, `surroundings` measures what lies
around each, and `features` makes the rows that a rule scores. `filling` has the functions that Python calls.
"""
