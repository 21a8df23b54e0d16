"""What a reader hands over: the parts of one file in the file's own unit. Also the limits that all readers share."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import shapely

from ...model.errors import InputError
from ...model.piece import Piece
from ...model.sheet import Sheet
from .strokes import Drawing

MAX_VERTICES = 2_000_000
"""In one file, after curves are flattened."""
MAX_PART_VERTICES = 200_000
MAX_ENTITIES = 200_000
"""In one drawing, after blocks and clones are expanded."""
MAX_LEVELS = 100
"""Of XML elements, of blocks in blocks, and of outlines in outlines."""


class InputWarning(UserWarning):
    """Something in a file was skipped, repaired or assumed."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(path: object, message: str) -> None:
    """Tell the user about a file that is read all the same."""
    collected = _collected.get()
    if collected is not None:
        collected.append(f"{path}: {message}")
    else:
        warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)


def warn_of_skipped(path: object, skipped: Mapping[str, int]) -> None:
    """One warning for all that a reader passed over, which it counted by kind and reason."""
    if skipped:
        warn(path, "skipped " + some([f"{count} × {what}" for what, count in skipped.items()], 20))


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather the readers' warnings in a list. Unlike `warnings.catch_warnings`, it leaves other threads alone."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put the place, such as a file's name, before any error that lacks it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(place)):
            raise
        raise InputError(f"{place}: {error}") from None


@dataclass(frozen=True)
class Part:
    """One part of a file. None stands for what the file does not say. The fields mean what those of `Piece` mean."""

    name: str
    polygon: shapely.Polygon
    quantity: int | None = None
    rotations: tuple[float, ...] | None = None
    mirror: bool | None = None
    drawing: Drawing | None = None
    material: str = ""
    thickness: float | None = None
    grain: float | None = None
    priority: float = 0
    barred_holes: tuple[int, ...] = ()


@dataclass(frozen=True)
class PartFile:
    """The parts of one file, and what else it states of the job. `free` marks a format that turns parts freely."""

    parts: list[Part]
    units: str | None = None
    stock: tuple[Sheet, ...] = ()
    free: bool = False
    spacing: float = 0.0
    margin: float = 0.0


def polygon_of(
    name: str, outline: Sequence[Sequence[float]], holes: Sequence[Sequence[Sequence[float]]] = ()
) -> shapely.Polygon:
    """A valid polygon from lists of (x, y), or an error that names the part and the defect."""
    try:
        check_limit(len(outline) + sum(map(len, holes)), MAX_PART_VERTICES, f"vertices in part {name!r}")
        rings = [shapely.get_coordinates(Piece(ring, name).polygon) for ring in (outline, *holes)]
    except (TypeError, KeyError, OverflowError):
        raise InputError(f"piece {name!r}: an outline must be a list of (x, y) vertices") from None
    return Piece(shapely.Polygon(rings[0], rings[1:]), name).polygon


def check_limit(count: int, limit: int, what: str) -> None:
    """Refuse what is beyond a stated limit."""
    if count > limit:
        raise InputError(f"there are more {what} than the limit of {limit:,}")


def some(items: list[str], most: int = 8) -> str:
    """The first few of a list, for a message."""
    listing = ", ".join(items[:most])
    return f"{listing} and {len(items) - most:,} more" if len(items) > most else listing
