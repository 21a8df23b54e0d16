"""ESICUP nesting XML."""
