"""Jobs as JSON: a sheet or a roll, the spacing, the margin and the parts."""
