"""The paper's engine: its 40 heuristics and its features, compiled, on an exact grid of whole numbers.

It plays `BinPacking2D-v0`, and `jigsaw_search` builds on it. docs/method.md describes the method.

From Python
    episode         One instance being packed. Start here
    readout         Its layout, in the input's units
    snapshots       Its state, as plain data
    workspace       Each thread's memory
    records         The tables that compiled code works on

Preparing an instance, once
    geometry        Runs the stages below
    shapes          From polygons to drafts of shapes, in the tables of `outlines`
    rings, grid     Tidy outlines, and the choice of the grid
    splitting       Convex parts. `intricate` and `simplify` take outlines with holes or many vertices
    poses           Each shape in each orientation
    sorting         The pieces by area

A step, from the outside in
    stepping        The way into compiled code, and the choice of a heuristic by rules
    selection, djd  The selection rules: which piece, and which bin
    placement       The placement rules: where in the bin
    window          Bounds on the free positions, which spare most slides
    bottom_left     The slide down and left
    contact         The length of shared boundary
    nfp             No-fit polygons. `boxes` and `facets` test several of their boxes and edges at once
    state           Placing a piece, and the paper's features. `bin_features` has the rich ones
"""
