"""What an agent observes: the paper's ten measures of the pieces that remain, and 14 more of the open bins."""

from .errors import InputError

FEATURE_RANGES = {
    "pieces": (0, 500),
    "mean area": (0.032, 0.669),
    "area variance": (0, 0.104),
    "mean rectangularity": (0.35, 0.993),
    "rectangularity variance": (0, 0.075),
    "mean height": (0.024, 4.275),
    "width variance": (0, 0.135),
    "huge fraction": (0, 0.78),
    "mean concavity": (1, 1.558),
    "remaining fraction": (0, 1),
}
"""Each is scaled from its range to [0, 1]. The paper gives no ranges: these reproduce its Table 10."""
FEATURE_NAMES = tuple(FEATURE_RANGES)
N_FEATURES = len(FEATURE_NAMES)

RICH_FEATURE_NAMES = (
    *FEATURE_NAMES,
    "bins against bound",  # open bins over twice the area of all pieces, in bins (at least one)
    "newest bin free",
    "emptiest bin free",
    "fullest bin free",
    "free spread",  # twice the standard deviation of the bins' free shares
    "waste so far",
    "free against remaining",  # all free area against that of the remaining pieces
    "largest piece",
    "smallest piece",
    "largest against free",  # against the emptiest bin's free area: up to 0.5, it may fit
    "smallest against free",
    "bins with room",  # the share of bins with a free area of at least the largest piece's
    "strip beside",  # the share of the newest bin's width that its pieces do not reach
    "strip above",
)
"""All lie in [0, 1]. Areas are shares of the usable sheet, pieces are those that remain, and "a against b" is
a / (a + b). A measure of no bin or of no piece is 0.
"""

DEFAULT_FEATURES = "paper"
FEATURE_SETS = {DEFAULT_FEATURES: FEATURE_NAMES, "rich": RICH_FEATURE_NAMES}


def feature_names(features: str) -> tuple[str, ...]:
    """The names in one of the built-in sets of features."""
    if not isinstance(features, str) or features not in FEATURE_SETS:
        raise InputError(f"features must be {' or '.join(map(repr, FEATURE_SETS))}, not {features!r:.60}")
    return FEATURE_SETS[features]
