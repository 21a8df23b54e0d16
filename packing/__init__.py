"""Packing, with no word of learning: from a file to a verified layout, and back to a file."""
