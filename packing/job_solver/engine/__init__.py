"""The compiled part of the solver. It works in floats, on shapes that cover the true parts."""
