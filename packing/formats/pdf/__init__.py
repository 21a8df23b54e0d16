"""The document for the workshop."""
