"""Stronger actions than the paper's, and the search behind a time limit."""
