"""The presets of `pack`. Each is an evolved hyper-heuristic of the solver's moves, stored beside this file."""

from typing import NamedTuple


class Preset(NamedTuple):
    allowance: float
    """The time score at which its moves are cut short, so that no job makes it slow."""
    jigsaw_fill: str
    """The heuristic that takes its place on a jigsaw."""
    candidates: int
    """Among which the pretrained placement rule chooses, when it fills a sheet."""
    rule_score: float
    """The part of the allowance that goes to repeated passes of that rule."""


PRESETS = {
    "fast": Preset(0.6, "FILL8", 16, 0.0),
    "balanced": Preset(2.5, "FILL64", 64, 0.5),
    "best": Preset(12.0, "FILL512", 128, 1.5),
}
DEFAULT_PRESET = "balanced"
