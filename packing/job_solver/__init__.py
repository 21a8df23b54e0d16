"""The anytime solver behind `pack`, for real jobs: rolls, stock of any shape, and parts of any outline."""
