"""jagua-rs JSON."""
