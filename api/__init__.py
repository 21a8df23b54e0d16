"""Irregular 2D bin packing. Importing the package registers its Gymnasium environments."""

import importlib
from typing import TYPE_CHECKING, Any

from binpack2d.envs.registration import register_environments

__version__ = "0.1.0"

if TYPE_CHECKING:
    from binpack2d.public import *  # noqa: F403

register_environments()


def __getattr__(name: str) -> Any:
    """Load the public names on first use, which keeps the command line quick to start."""
    if name == "__all__" or not (name.startswith("_") or name in ("agents", "cli", "envs", "public", "training")):
        public = importlib.import_module("binpack2d.public")
        if name == "__all__" or name in public.__all__:
            globals()[name] = getattr(public, name)
            return globals()[name]
    raise AttributeError(f"module 'binpack2d' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__getattr__("__all__")})
