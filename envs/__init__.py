"""The problem: instances, file formats, geometry, heuristics, layouts and the Gymnasium classes."""
