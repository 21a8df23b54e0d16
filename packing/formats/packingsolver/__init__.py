"""PackingSolver's JSON for irregular shapes."""
