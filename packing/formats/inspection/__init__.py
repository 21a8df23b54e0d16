"""What `binpack2d inspect` knows of a file: as plain data, as text and as a picture."""
