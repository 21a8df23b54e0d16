"""Comparing agents on the same test instances."""
