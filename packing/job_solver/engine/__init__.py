"""The compiled part of the solver. It works in floats, on shapes that cover the true parts.

Python calls `bottom_left`, `separation` and `lattices`. They share the tables of `workspace`, find promising places on
the `raster`, and decide by the exact `penetration` depth. `coarsening` and `measuring` serve the preparing of shapes.
"""
