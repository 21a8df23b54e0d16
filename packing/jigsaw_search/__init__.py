"""The engine for jigsaws: searches that are stronger than the paper's heuristics, on `paper_kernel`'s exact grid.

It adds the actions of `BinPacking2DExtended-v0`, and packs pieces that were cut from whole bins. See docs/extended.md.

In Python
    solve           Recognising a jigsaw, and solving it under a time limit
    extensions      The added heuristics. `actions` has what they do
    workbench       What a heuristic of the user's own is handed
    improvement     Improving a complete layout, by ruin and recreate
    filling         Filling one bin, by the three searches below
    toolkit         Those searches, as methods on arrays of items

Compiled
    corners         Placing a piece at a corner of the free region
    beam            Beam search over pieces laid side to side. `mating` sets it up, `frontier` is the boundary of
                    the free area, and `beam_moves` ranks the ways to go on
    separation      Resolving overlap by guided local search. `penetration` moves one piece to the least depth
    nfp_boundary    The contours of no-fit polygons, for `corners` and `penetration`
    items, commit   The data that the searches share, and its way back into an episode
"""
