"""What every other folder speaks of: pieces, instances, layouts, heuristics, errors and stored files."""
