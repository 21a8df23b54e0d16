"""No setting is taken in silence and then has no effect."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

from ..packing.formats.base.parts import InputWarning
from ..packing.model.errors import InputError, is_amount


def warn_of_no_effect(name: str, where: str) -> None:
    """It is no error, since earlier releases took it and the result is right."""
    warnings.warn(f"{name} has no effect {where}: leave it out", InputWarning, stacklevel=3)


def warn_of_unpriced_time(settings: Mapping[str, object]) -> None:
    """For the arguments of an `MO-` twin."""
    if settings.get("time_weight") is not None:
        warn_of_no_effect("time_weight", "in an MO- environment, whose reward keeps waste and time apart")


def fixed_setting(name: str, read: Callable[[Any], object]) -> Any:  # a property, of the type that `read` gives
    """An attribute of an environment that only its making can set. A user's subclass may have its own of that name."""

    def write(env: object, value: object) -> None:
        if type(env).__module__.startswith("binpack2d."):
            raise InputError(f"{name} cannot be changed once an environment is made: make another")
        vars(env)[name] = value

    return property(lambda env: vars(env)[name] if name in vars(env) else read(env), write)


def checked_time_weight(time_weight: Any) -> float:
    if not is_amount(time_weight):
        raise InputError(f"time_weight must be a number of at least 0, not {time_weight!r}")
    return float(time_weight)
