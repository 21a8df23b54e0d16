"""What a reader hands over: the parts of one file in the file's own unit. Also the limits that all readers share."""

import warnings
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple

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
    """Something in a file was skipped, repaired or assumed. `path` names the file."""

    path = ""


class Alternative(NamedTuple):
    """Options that were tried, as keywords of `read_instance` to give besides one's own, and what came of them.

    `length` is that of the longest part, in mm if the file's unit is known.
    """

    options: dict[str, Any]
    parts: int
    holes: int
    length: float


class DoubtWarning(InputWarning):
    """The parts, their holes or their size may be wrong: look before you cut.

    `stake` says in plain words what may be wrong, and `places` are the (x, y) that it is about, in the file's unit and
    with y upwards. `alternatives` give another result, and the options `confirm` keep this one without the doubt.
    """

    stake = ""
    places: Sequence[tuple[float, float]] = ()
    alternatives: Sequence[Alternative] = ()
    confirm: Mapping[str, Any] | None = None


_receiver: ContextVar[Callable[[InputWarning], None] | None] = ContextVar("receiver", default=None)


def warn(path: object, message: str) -> None:
    """Tell the user of something harmless in a file. What stands before the first "; " serves as its short form."""
    note = InputWarning(f"{path}: {message}")
    note.path = str(path)
    tell(note)


def doubt(path: object, message: str, **details: Any) -> None:
    """Tell the user that the parts, holes or size may be wrong. `details` are attributes of the `DoubtWarning`."""
    warning = DoubtWarning(f"{path}: {message}")
    vars(warning).update({"path": str(path), "stake": message.partition("; ")[0], **details})
    tell(warning)


def tell(warning: InputWarning) -> None:
    """Hand it to whoever gathers warnings, or else to Python."""
    receiver = _receiver.get()
    if receiver is not None:
        receiver(warning)
    else:
        warnings.warn(warning, stacklevel=3)


def warn_of_skipped(path: object, skipped: Mapping[str, int], doubtful: Container[str] = ()) -> None:
    """Tell of all that a reader passed over, counted by kind and reason. `doubtful` kinds may have been cuts."""
    grave = [f"{count} × {what}" for what, count in skipped.items() if what in doubtful]
    if grave:
        doubt(path, f"parts may be missing or have another shape, since these are not read: {some(grave, 20)}")
    harmless = [f"{count} × {what}" for what, count in skipped.items() if what not in doubtful]
    if harmless:
        warn(path, f"skipped {some(harmless, 20)}")


@contextmanager
def _received_by(receiver: Callable[[InputWarning], None]) -> Iterator[None]:
    """Unlike `warnings.catch_warnings`, it leaves other threads alone."""
    token = _receiver.set(receiver)
    try:
        yield
    finally:
        _receiver.reset(token)


@contextmanager
def held_warnings() -> Iterator[list[InputWarning]]:
    """Gather the readers' warnings in a list."""
    held: list[InputWarning] = []
    with _received_by(held.append):
        yield held


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The same with only their texts."""
    messages: list[str] = []
    with _received_by(lambda warning: messages.append(str(warning))):
        yield messages


def are_warnings_gathered() -> bool:
    return _receiver.get() is not None


def doubt_kerf(path: object) -> None:
    """Of a cut file that binpack2d wrote with a kerf, and that is now read as parts."""
    doubt(path, "it is a cut file whose lines allow for a kerf already, so its parts read larger: give no --kerf again")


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
