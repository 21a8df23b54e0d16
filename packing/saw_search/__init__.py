"""The search for layouts that a panel saw can cut. docs/saw.md describes it.

solve      The driver. Start here
rival      The same search as a start for the solver, on jobs of rectangles that need no saw
search     The first fill, and the phases that improve it
problem    The parts as boxes and the stock as blanks, in the engine's tables
solution   A forest of cuts as Python sees it: its rank, and its placements
boxes      The boxes that a piece may be cut as
engine/    Ruin and recreate, compiled
"""
