"""The table of placements."""
