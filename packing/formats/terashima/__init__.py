"""The text format of the Terashima sets."""
