"""Which heuristics are each environment's actions, and finding one by its name or number."""

from collections.abc import Iterable, Sequence
from numbers import Integral

from ..packing.model.errors import InputError
from ..packing.model.heuristics import HEURISTICS, PLACEMENTS, SELECTIONS, Heuristic
from ..packing.search.extensions import EXTENDED_HEURISTICS

DEFAULT_ENV = "BinPacking2D-v0"
EXTENDED_ENV = "BinPacking2DExtended-v0"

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
