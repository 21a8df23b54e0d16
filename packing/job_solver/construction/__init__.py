"""The second stage: a first solution, by bottom-left fill and by lattices."""
