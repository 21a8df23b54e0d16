"""Turning the lines of a drawing into parts."""
