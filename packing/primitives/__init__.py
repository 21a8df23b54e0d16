"""Small compiled building blocks that the engines share."""
