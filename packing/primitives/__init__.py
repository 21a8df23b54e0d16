"""Small compiled building blocks that the engines share.

convex     Cutting a polygon into convex parts
hashing    The hash behind caches and random numbers
heap       A binary heap, for any order
simd       Vectors of floats and of counts
"""
