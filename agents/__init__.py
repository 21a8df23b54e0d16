"""Whatever turns an observation into an action, and its saved form."""
