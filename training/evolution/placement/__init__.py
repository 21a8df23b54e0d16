"""Evolving placement rules, for `BinPacking2DPlacement-v0`."""
