"""Generated jobs that resemble a workshop's: a file for each family of shapes, and what they are drawn with.

A seed must give the same job everywhere. So this folder computes with +, −, ×, ÷ and the square root alone, which
IEEE 754 rounds alike on every machine: no `math.sin`, `**`, `sum` of floats, NumPy arithmetic or Shapely construction.
The bare numbers in the families are the sizes of parts in mm, and their proportions.
"""
