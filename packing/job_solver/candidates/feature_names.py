"""The columns of a candidate's row. docs/placement.md defines each. Naming them loads no compiler."""

PART_FEATURES = (
    "size",
    "area",
    "length",
    "convexity",
    "elongation",
    "copies",
    "box fill",
    "lengthwise",
    "flat front",
    "breadth",
    "room share",
    "usual fit",
    "waiting",
)
PLACE_FEATURES = ("lag", "centre lag", "advance", "depth", "side distance", "far strip")
SURROUNDING_FEATURES = (
    "touch",
    "close",
    "near",
    "wall touch",
    "slanted touch",
    "closed corners",
    "odd corners",
    "met corners",
    "matched edges",
    "matched slants",
    "any slant",
    "enclosure",
    "slivers",
    "gaps",
    "gap behind",
    "open sides",
    "shadow",
)
JOINT_FEATURES = ("contact length", "lost area")
STATE_FEATURES = ("sheet fill", "room left", "work left", "part scale")
"""These are the same in every row."""

CANDIDATE_FEATURES = PART_FEATURES + PLACE_FEATURES + SURROUNDING_FEATURES + JOINT_FEATURES
PLACEMENT_FEATURES = CANDIDATE_FEATURES + STATE_FEATURES
