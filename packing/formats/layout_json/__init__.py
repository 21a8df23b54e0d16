"""A layout's stored form."""
