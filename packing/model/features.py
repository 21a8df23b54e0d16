"""The paper's ten measures of the pieces that remain."""

FEATURE_NAMES = (
    "pieces",
    "mean area",
    "area variance",
    "mean rectangularity",
    "rectangularity variance",
    "mean height",
    "width variance",
    "huge fraction",
    "mean concavity",
    "remaining fraction",
)
N_FEATURES = len(FEATURE_NAMES)
