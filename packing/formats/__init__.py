"""Reading instances and writing layouts."""
