"""The compiled part of the solver. It works in floats, on forms that cover the true parts."""
