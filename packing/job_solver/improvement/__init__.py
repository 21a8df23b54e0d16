"""The third stage: better solutions, by letting parts overlap and separating them again."""
