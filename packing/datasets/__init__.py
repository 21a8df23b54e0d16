"""Generated instances and the public Terashima sets."""
