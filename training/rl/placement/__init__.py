"""Training a policy that chooses among the candidates of `BinPacking2DPlacement-v0`."""
