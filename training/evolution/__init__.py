"""Evolution of hyper-heuristics."""
