"""The first stage: from the pieces and the stock to the shapes that the engine moves."""
