"""The errors that bad input raises. The command line prints them without a traceback."""

import importlib
import math
from numbers import Integral, Real
from types import ModuleType


class BinPackError(Exception):
    """Something that the user can put right. The message names the place and the cause."""


class InputError(BinPackError, ValueError):
    """A file, a shape or an argument cannot be used."""


class StockError(InputError):
    """The stock cannot hold all pieces."""


class InvalidLayoutError(InputError):
    """A layout breaks a rule of its instance."""


class EpisodeError(BinPackError, RuntimeError):
    """An environment was stepped before its reset or after its end."""


class MissingDependencyError(BinPackError, ImportError):
    """An optional package is not installed."""


def is_whole(value: object, least: float = 0, most: float = math.inf) -> bool:
    """Whether an argument is an integer, NumPy's included, in this range."""
    return isinstance(value, int | Integral) and least <= int(value) <= most


def is_amount(value: object) -> bool:
    """Whether an argument is a finite number of at least 0."""
    return isinstance(value, Real) and not value < 0 and value < math.inf


def require(module: str, extra: str | None = None) -> ModuleType:
    """Import an optional module, or say how to install it. `extra` is the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if extra is None:
            advice = f"pip install {module} (on Linux) or conda install -c conda-forge {module}"
        else:
            advice = f'pip install ".[{extra}]" (in the binpack2d checkout)'
        raise MissingDependencyError(f"{error.name} is not installed. Install it with: {advice}") from None
