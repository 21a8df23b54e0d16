"""The heuristics that are the environments' actions: their numbers, names and time scores."""

import importlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from typing import Any

from binpack2d.envs.errors import InputError

DEFAULT_ENV = "BinPacking2D-v0"
EXTENDED_ENV = "BinPacking2DExtended-v0"
N_FEATURES = 10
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

PLACEMENTS = ("BLI", "CA", "CAA", "CAD")
_TIME_SCORES = {  # Table 4 of the paper: one row per selection rule, one column per placement rule
    "FF": (0.0010, 0.049, 0.047, 0.059),
    "FFD": (0.00089, 0.066, 0.069, 0.073),
    "FFI": (0.00079, 0.046, 0.048, 0.052),
    "Filler": (0.0035, 0.32, 0.33, 0.31),
    "NF": (0.00034, 0.015, 0.015, 0.018),
    "NFD": (0.00034, 0.021, 0.021, 0.024),
    "BF": (0.00083, 0.049, 0.044, 0.054),
    "BFD": (0.00089, 0.071, 0.071, 0.077),
    "WF": (0.00049, 0.025, 0.025, 0.030),
    "DJD": (0.036, 1.0, 0.92, 0.90),
}
SELECTIONS = tuple(_TIME_SCORES)


@dataclass(frozen=True)
class Heuristic:
    """One action. Heuristics are numbered from 1, as in the paper, and actions from 0.

    `apply` takes the `Episode` and places at least one piece. It is None for the paper's 40, which the kernel knows.
    """

    number: int
    name: str
    time_score: float
    apply: Callable[[Any], None] | None = field(default=None, repr=False, compare=False)

    @property
    def action(self) -> int:
        return self.number - 1


HEURISTICS = tuple(
    Heuristic(len(PLACEMENTS) * row + column + 1, f"{selection}+{placement}", _TIME_SCORES[selection][column])
    for row, selection in enumerate(SELECTIONS)
    for column, placement in enumerate(PLACEMENTS)
)
"""The paper's 40 heuristics."""


def _search_action(function: str, *arguments: Any) -> Callable[[Any], None]:
    return partial(_run_search_action, function, *arguments)


def _run_search_action(function: str, *arguments: Any) -> None:
    """The searches load on first use."""
    getattr(importlib.import_module("binpack2d.envs.search.actions"), function)(*arguments)


# Each score is the action's mean time per step over that of DJD+CA, whose score is 1 (benchmarks/time_scores.py).
_EXTENSIONS = (
    ("FFD+NFP", 2.9, _search_action("at_corners", "FFD", "NFP")),
    ("FFD+NFL", 2.7, _search_action("at_corners", "FFD", "NFL")),
    ("BFD+NFP", 2.8, _search_action("at_corners", "BFD", "NFP")),
    ("BFD+NFL", 3.0, _search_action("at_corners", "BFD", "NFL")),
    ("Filler+NFP", 3.8, _search_action("at_corners", "Filler", "NFP")),
    ("Filler+NFL", 3.6, _search_action("at_corners", "Filler", "NFL")),
    ("BFD+PUSH", 20.0, _search_action("push")),
    ("FILL1", 6.5, _search_action("fill", 1)),
    ("FILL8", 9.6, _search_action("fill", 8)),
    ("FILL64", 41.0, _search_action("fill", 64)),
    ("FILL512", 200.0, _search_action("fill", 512)),
)
EXTENDED_HEURISTICS = HEURISTICS + tuple(
    Heuristic(number, *fields) for number, fields in enumerate(_EXTENSIONS, start=len(HEURISTICS) + 1)
)

_ACTION_SETS = {DEFAULT_ENV: HEURISTICS, EXTENDED_ENV: EXTENDED_HEURISTICS}


def add_action_set(env_id: str, heuristics: tuple[Heuristic, ...]) -> None:
    """Make `action_set` know another environment."""
    _ACTION_SETS[env_id] = heuristics


def action_set(env_id: str = DEFAULT_ENV) -> tuple[Heuristic, ...]:
    """All heuristics of an environment, in action order. Every set starts with the paper's 40."""
    try:
        return _ACTION_SETS[env_id.removeprefix("MO-")]
    except KeyError:
        raise InputError(f"unknown environment {env_id!r}; choose from {', '.join(_ACTION_SETS)}") from None


def find_heuristic(key: int | str | Heuristic, among: Sequence[Heuristic] | None = None) -> Heuristic:
    """The heuristic with this number or name, in any letter case. By default, every built-in one is searched."""
    among = EXTENDED_HEURISTICS if among is None else among
    if isinstance(key, Heuristic):
        key = key.name
    text = str(key).replace(" ", "").casefold() if isinstance(key, str | Integral) else None
    for heuristic in among:
        if text in (str(heuristic.number), heuristic.name.replace(" ", "").casefold()):
            return heuristic
    raise InputError(
        f"unknown heuristic {key!r}: give a number from 1 to {len(among)} or a name such as BFD+CAD "
        f"(one of {', '.join(SELECTIONS)}, then +, then one of {', '.join(PLACEMENTS)})"
        + "".join(f", {heuristic.name}" for heuristic in among[len(HEURISTICS) :])
    )


def select_heuristics(
    keys: Iterable[int | str | Heuristic] | str | None, among: Sequence[Heuristic] = HEURISTICS
) -> tuple[Heuristic, ...]:
    """The subset that `keys` names (a list, or text such as "8,21,BFD+CAD"), in that order. None means all."""
    if keys is None:
        return tuple(among)
    chosen = tuple(find_heuristic(key, among) for key in (keys.split(",") if isinstance(keys, str) else keys))
    if not chosen or len(set(chosen)) < len(chosen):
        raise InputError("heuristics must name at least one heuristic, and none twice")
    return chosen
