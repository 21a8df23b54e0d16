"""The compiled part: `forest` holds the trees of cuts, `insertion` adds parts, and `annealing` ruins and recreates."""
