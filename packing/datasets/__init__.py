"""Generated instances and jobs, and the public sets of real ones."""
