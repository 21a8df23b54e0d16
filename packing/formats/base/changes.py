"""What the user says of one part, in place of what its file says. Each value may come as it was typed."""

import dataclasses
import math
from collections.abc import Callable

from ...model.errors import InputError
from ...model.units import parse_length
from .choices import whole_number
from .options import PartChange
from .parts import Part, naming
from .rotations import parse_rotations

_ANSWERS = {"yes": True, "true": True, "on": True, "1": True, "no": False, "false": False, "off": False, "0": False}
_NOTHING = ("", "none")


def changed(part: Part, change: PartChange, in_job_units: Callable[[str], float | None]) -> Part:
    """`in_job_units` converts a length that was typed. `Piece` checks the values that are not text."""
    if not change:
        return part
    with naming(f"part {part.name!r}"):
        if unknown := change.keys() - PartChange.__annotations__.keys():
            raise InputError(f"only {', '.join(PartChange.__annotations__)} can be changed, not {min(unknown)!r}")
        return dataclasses.replace(
            part,
            quantity=whole_number(change.get("quantity", part.quantity), "the quantity"),
            rotations=parse_rotations(change["rotations"]) if "rotations" in change else part.rotations,
            mirror=_mirror(change.get("mirror", part.mirror)),
            material=change.get("material", part.material),
            thickness=_thickness(change.get("thickness", part.thickness), in_job_units),
            grain=_grain(change.get("grain", part.grain)),
            priority=_number(change.get("priority", part.priority), "the priority must be a number"),
        )


def _mirror(given: bool | str | None) -> bool | None:
    if not isinstance(given, str):
        return given
    if given.strip().lower() not in _ANSWERS:
        raise InputError(f"mirror must be yes or no, not {given!r:.40}")
    return _ANSWERS[given.strip().lower()]


def _thickness(given: float | str | None, in_job_units: Callable[[str], float | None]) -> float | None:
    if not isinstance(given, str):
        return given
    if given.strip().lower() in _NOTHING:
        return None
    parse_length(given, "the thickness")
    return in_job_units(given)


def _grain(given: float | str | None) -> float | None:
    if given is None or str(given).strip().lower() in _NOTHING:
        return None
    return _number(given, "the grain must be a direction in degrees from the x axis, or none")


def _number(given: float | str, rule: str) -> float:
    if not isinstance(given, str):
        return given
    try:
        number = float(given.strip().removesuffix("°"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{rule}, not {given!r:.40}")
    return number
