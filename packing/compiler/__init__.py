"""How all three engines are compiled by Numba, how their machine code is kept, and how they reach their data.

decorators    `entry`, `compiled` and `inlined`, which mark compiled functions. Start here
tables        Named tuples of arrays, which Python owns and compiled code reaches through one address
table_type    How Numba sees such a table
linking       Optimising once for each entry, and not once for each function
cache         The machine code on disk
"""
