"""Stock tables: the sheets, rolls and offcuts that a workshop has."""
