"""Which heuristics are each environment's actions, and finding one by its name or number."""

from collections.abc import Iterable, Sequence
from numbers import Integral

from ..packing.jigsaw_search.extensions import EXTENDED_HEURISTICS
from ..packing.model.errors import InputError
from ..packing.model.heuristics import HEURISTICS, PLACEMENTS, SELECTIONS, Heuristic
from .registry import DEFAULT_ENV, EXTENDED_ENV, EnvKey, definition_of

__all__ = [
    "DEFAULT_ENV",
    "EXTENDED_ENV",
    "HeuristicKeys",
    "UnknownHeuristicError",
    "action_set",
    "find_heuristic",
    "select_heuristics",
]

HeuristicKeys = Iterable[int | str | Heuristic] | str | None
"""Numbers or names, as a list or as text such as "8,21,BFD+CAD". None means all."""


class UnknownHeuristicError(InputError):
    """No heuristic among those searched has this name or number."""


def action_set(env_id: EnvKey = DEFAULT_ENV) -> tuple[Heuristic, ...]:
    """All heuristics of an environment, in action order."""
    return definition_of(env_id).heuristics


def find_heuristic(key: int | str | Heuristic, among: Sequence[Heuristic] | None = None) -> Heuristic:
    """The heuristic with this number or name, in any letter case. By default, every built-in one is searched."""
    if among is None:
        among = EXTENDED_HEURISTICS
    if isinstance(key, Heuristic):
        key = key.name
    if isinstance(key, str | Integral):
        wanted = _plain(str(key))
        for heuristic in among:
            if wanted in (str(heuristic.number), _plain(heuristic.name)):
                return heuristic
    raise UnknownHeuristicError(
        f"unknown heuristic {key!r}: give a number from 1 to {len(among)} or a name such as {_examples(among)}"
    )


def select_heuristics(keys: HeuristicKeys, among: Sequence[Heuristic] = HEURISTICS) -> tuple[Heuristic, ...]:
    """The subset that `keys` names, in that order."""
    if keys is None:
        return tuple(among)
    if isinstance(keys, str):
        keys = keys.split(",")
    chosen = tuple(find_heuristic(key, among) for key in keys)
    if not chosen or len(set(chosen)) < len(chosen):
        raise InputError("heuristics must name at least one heuristic, and none twice")
    return chosen


def _plain(name: str) -> str:
    return name.replace(" ", "").casefold()


def _examples(heuristics: Sequence[Heuristic]) -> str:
    """Their names, with one pattern in place of the paper's 40."""
    names = [heuristic.name for heuristic in heuristics]
    if tuple(heuristics[: len(HEURISTICS)]) == HEURISTICS:
        pattern = f"one of {', '.join(SELECTIONS)}, then +, then one of {', '.join(PLACEMENTS)}"
        names[: len(HEURISTICS)] = [f"BFD+CAD ({pattern})"]
    return ", ".join(names)
