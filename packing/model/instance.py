"""An instance: the pieces to pack and the sheet that every bin is."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from .errors import InputError, is_amount
from .piece import QUARTER_TURNS, Piece, turn_matrix

MAX_PIECES = 100_000
FIT_SLACK = 1e-10
"""Lengths that differ by less than this fraction of the sheet are equal: it absorbs floating-point error."""


@dataclass(frozen=True, eq=False)
class Instance:
    """Pieces, in file order with one entry per copy, and identical bins of size `sheet` = (width, height).

    `spacing` is the least gap between pieces and `margin` the least gap to the sheet's edge.
    `tolerance` is how far an outline of many vertices may grow when it is simplified for speed; None means 0.2% of
    the piece's longer side, and 0 turns simplifying off.
    `use_holes` and `use_concavities` say whether pieces may lie in the holes and in the bays of others.
    `units` (such as "mm"), `kind` (the paper's type, "A" to "Z"), `optimum` (the fewest bins, where known),
    `generated` and `name` describe the instance; packing never reads them.
    """

    pieces: tuple[Piece, ...] = field(repr=False)
    sheet: tuple[float, float]
    name: str = ""
    spacing: float = 0.0
    margin: float = 0.0
    tolerance: float | None = None
    use_holes: bool = True
    use_concavities: bool = True
    units: str | None = None
    kind: str | None = None
    optimum: int | None = None
    generated: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "pieces", tuple(self.pieces))
        object.__setattr__(self, "sheet", _checked_sheet(self.sheet))
        for label in ("spacing", "margin", "tolerance"):
            value = getattr(self, label)
            if value is None and label == "tolerance":
                continue
            if not is_amount(value):
                raise InputError(f"{label} must be a number of at least 0, not {value!r}")
        if min(self.usable_sheet) <= 0:
            raise InputError(f"a margin of {self.margin:g} leaves nothing of the {_size(self.sheet)} sheet")
        _check_count(len(self.pieces))
        self._check_fit()

    @classmethod
    def from_polygons(
        cls,
        polygons: Iterable[Any],
        sheet: tuple[float, float],
        *,
        names: Sequence[str] | None = None,
        quantities: Sequence[int] | None = None,
        rotations: Sequence[float] = QUARTER_TURNS,
        mirror: bool = False,
        **settings: Any,
    ) -> "Instance":
        """Build an instance from Shapely polygons or lists of (x, y). `settings` are the other fields.

        Pieces are named "1", "2", … unless `names` is given. For rotations per piece, build `Piece` objects.
        """
        shapes = list(polygons)
        names = [str(number + 1) for number in range(len(shapes))] if names is None else names
        quantities = [1] * len(shapes) if quantities is None else quantities
        if not len(shapes) == len(names) == len(quantities):
            raise InputError(f"{len(shapes)} polygons need as many names and quantities")
        if not all(isinstance(count, int | np.integer) and count >= 0 for count in quantities):
            raise InputError("quantities must be whole numbers of at least 0")
        _check_count(sum(quantities))
        turns: Any = rotations
        pieces: list[Piece] = []
        for shape, name, count in zip(shapes, names, quantities, strict=True):
            pieces += [Piece(shape, str(name), turns, mirror)] * count
        return cls(tuple(pieces), sheet, **settings)

    def __len__(self) -> int:
        return len(self.pieces)

    def __getstate__(self) -> dict[str, Any]:
        """Only the fields: what is derived from them is rebuilt on demand."""
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    @property
    def usable_sheet(self) -> tuple[float, float]:
        """The sheet less its margins."""
        return self.sheet[0] - 2 * self.margin, self.sheet[1] - 2 * self.margin

    @cached_property
    def distinct_pieces(self) -> tuple[Piece, ...]:
        """The pieces without their copies, in order of first appearance."""
        return tuple({id(piece): piece for piece in self.pieces}.values())

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that packing reads. It ignores names and where each piece was drawn."""
        settings = (self.spacing, self.margin, -1 if self.tolerance is None else self.tolerance)
        digest = hashlib.sha256(np.array([*self.sheet, *settings, self.use_holes, self.use_concavities], "<f8").data)
        hashes = {}
        for piece in self.distinct_pieces:
            points = shapely.get_coordinates(piece.polygon)
            outline = np.rint((points - points.min(axis=0)) * (1e9 / max(self.sheet))).astype("<i8")
            turns = np.array([*piece.rotations, piece.mirror], "<f8")
            hashes[id(piece)] = hashlib.sha256(outline.tobytes() + turns.tobytes()).digest()
        digest.update(b"".join(hashes[id(piece)] for piece in self.pieces))
        return digest.hexdigest()[:16]

    def _check_fit(self) -> None:
        if not all(isinstance(piece, Piece) for piece in self.distinct_pieces):
            raise InputError("pieces must be Piece objects; Instance.from_polygons takes polygons")
        room = np.array(self.usable_sheet) + FIT_SLACK * max(self.sheet)
        bounds = shapely.bounds([piece.polygon for piece in self.distinct_pieces])
        sizes = bounds[:, 2:] - bounds[:, :2]
        upright = (sizes <= room).all(axis=1)
        misfits = [
            f"{piece.name or f'piece {number + 1}'!r} ({_size(sizes[number])})"
            for number, piece in enumerate(self.distinct_pieces)
            if not (upright[number] and 0 in piece.rotations) and not _fits_turned(piece, room)
        ]
        if misfits:
            subject = "1 piece is" if len(misfits) == 1 else f"{len(misfits)} pieces are"
            inside = f" inside a margin of {self.margin:g}" if self.margin else ""
            raise InputError(
                f"{subject} larger than the bin and cannot fit the {_size(self.sheet)} sheet{inside} "
                f"in any allowed rotation: {', '.join(misfits)}"
            )


def _fits_turned(piece: Piece, room: np.ndarray) -> bool:
    points = shapely.get_coordinates(piece.polygon.exterior)
    points -= points.min(axis=0)
    return any((np.ptp(points @ turn_matrix(*turn).T, axis=0) <= room).all() for turn in piece.orientations)


def _check_count(count: int) -> None:
    if count == 0:
        raise InputError("there are no pieces to pack")
    if count > MAX_PIECES:
        raise InputError(f"{count:,} pieces are more than the limit of {MAX_PIECES:,}")


def _checked_sheet(sheet: Any) -> tuple[float, float]:
    try:
        width, height = (float(side) for side in (() if isinstance(sheet, str) else sheet))
    except (TypeError, ValueError):
        width = height = math.nan
    if not (0 < width < math.inf and 0 < height < math.inf):
        raise InputError(f"the sheet must be a positive (width, height), not {sheet!r}")
    return width, height


def _size(size: Any) -> str:
    return f"{size[0]:g} × {size[1]:g}"
