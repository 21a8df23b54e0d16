"""An instance: the pieces to pack and the stock to pack them on."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from .errors import InputError, is_amount
from .fit import best_fitting_orientations, fits_turned
from .materials import Material, material_of, orientations_on, serves
from .pictured import Pictured
from .piece import QUARTER_TURNS, Outline, Piece
from .saw import MOST_STAGES, check_blade, check_sawable, checked_saw
from .sheet import Sheet, checked_size

MAX_PIECES = 100_000
"""With copies. It turns a mistyped quantity into an error before it fills the memory."""
FIT_SLACK = 1e-10
"""Lengths that differ by less than this fraction of the sheet are equal: it absorbs floating-point error."""
LEAST_PIECE = 1e-12
"""The shortest piece, as a fraction of the sheet. A float cannot hold where a shorter one lies on it."""


@dataclass(frozen=True, eq=False)
class Instance(Pictured):
    """Pieces, in file order with one entry per copy, and identical bins of size `sheet` = (width, height).

    A `sheet` of (math.inf, width) is a roll. `stock` takes the place of `sheet` for anything else: several sizes, any
    shapes, prices and quantities. `sheet` is then the size of the largest.
    `grain_tolerance` is how many degrees a piece's grain may stray from its sheet's.
    `spacing` is the least gap between pieces and `margin` the least gap to the sheet's edge.
    `kerf` is the width of the cut, by half of which cut files keep off the pieces. The spacing is raised to it, and
    the margin to half of it.
    `tolerance` is how far an outline of many vertices may grow when it is simplified for speed; None leaves that
    to the packer, and 0 turns simplifying off.
    `use_holes` and `use_concavities` say whether pieces may lie in the holes and in the bays of others.
    `units` (such as "mm"), `kind` (the paper's type, or a job's family), `optimum` (the fewest bins, where known),
    `generated` and `name` describe the instance; packing never reads them.
    With `saw`, each sheet must come apart by cuts from edge to edge, in 2 or 3 stages; True means 3. The spacing is
    then the kerf, and the margin the trim.
    """

    pieces: tuple[Piece, ...] = field(repr=False)
    sheet: tuple[float, float] = None  # type: ignore[assignment]  # left out only where `stock` is given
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
    stock: tuple[Sheet, ...] = field(default=(), repr=False)
    grain_tolerance: float = 0.0
    kerf: float = field(default=0.0, kw_only=True)
    saw: bool | int = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "pieces", tuple(self.pieces))
        object.__setattr__(self, "stock", _checked_stock(self.stock))
        object.__setattr__(self, "sheet", _checked_sheet(self.sheet, self.stock))
        _check_amount("spacing", self.spacing)
        _check_amount("margin", self.margin)
        _check_amount("kerf", self.kerf)
        object.__setattr__(self, "spacing", max(self.spacing, self.kerf))
        object.__setattr__(self, "saw", checked_saw(self.saw))
        if self.saw:
            check_blade(self.kerf, self.spacing)
            check_sawable(self.sheets)
        else:
            object.__setattr__(self, "margin", max(self.margin, self.kerf / 2))
        if self.tolerance is not None:
            _check_amount("tolerance", self.tolerance)
        _check_amount("grain_tolerance", self.grain_tolerance)
        if max(min(size) for size in [self.sheet, *(sheet.size for sheet in self.stock)]) <= 2 * self.margin:
            raise InputError(f"a margin of {self.margin:g} leaves nothing of the {_size(self.sheet)} sheet")
        _check_count(len(self.pieces))
        self._check_fit()

    @classmethod
    def from_polygons(
        cls,
        polygons: Iterable[Outline],
        sheet: tuple[float, float] | None = None,
        *,
        names: Sequence[str] | None = None,
        quantities: Sequence[int] | None = None,
        rotations: Sequence[float] | str = QUARTER_TURNS,
        mirror: bool = False,
        **settings: Any,
    ) -> "Instance":
        """Build an instance from Shapely polygons or lists of (x, y). `settings` are the other fields.

        Pieces are named "1", "2", … unless `names` is given. For rotations per piece, build `Piece` objects.
        """
        shapes = list(polygons)
        if names is None:
            names = [str(number + 1) for number in range(len(shapes))]
        if quantities is None:
            quantities = [1] * len(shapes)
        if not len(shapes) == len(names) == len(quantities):
            raise InputError(f"{len(shapes)} polygons need as many names and quantities")
        if not all(isinstance(count, int | np.integer) and count >= 0 for count in quantities):
            raise InputError("quantities must be whole numbers of at least 0")
        _check_count(sum(quantities))
        pieces: list[Piece] = []
        for shape, name, count in zip(shapes, names, quantities, strict=True):
            pieces += [Piece(shape, str(name), rotations, mirror)] * count  # type: ignore[arg-type]
        return cls(tuple(pieces), sheet, **settings)  # type: ignore[arg-type]

    def __len__(self) -> int:
        return len(self.pieces)

    def __getstate__(self) -> dict[str, object]:
        """Only the fields: what is derived from them is rebuilt on demand."""
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    @property
    def usable_sheet(self) -> tuple[float, float]:
        """The sheet less its margins."""
        return self.sheet[0] - 2 * self.margin, self.sheet[1] - 2 * self.margin

    @property
    def stages(self) -> int:
        """The most stages of cuts that a sheet may take, or 0 without a saw."""
        return MOST_STAGES if self.saw is True else int(self.saw)

    @cached_property
    def sheets(self) -> tuple[Sheet, ...]:
        """The kinds of stock: `stock`, or else the one that `sheet` describes."""
        return self.stock or (Sheet(self.sheet),)

    @cached_property
    def extent(self) -> float:
        """The longest finite side of any sheet, or of a piece on a roll. Tolerances are fractions of it."""
        if not self.stock and self.sheet[0] < math.inf:
            return max(self.sheet)
        sides = [side for sheet in self.sheets for side in sheet.size]
        return max(float(self._sizes.max()) if side == math.inf else side for side in sides)

    @cached_property
    def materials(self) -> tuple[Material, ...]:
        """Per piece, its material."""
        stated = {(piece.material, piece.thickness): piece for piece in self.distinct_pieces}
        found = {key: material_of(piece, self.sheets) for key, piece in stated.items()}
        return tuple(found[piece.material, piece.thickness] for piece in self.pieces)

    @cached_property
    def beyond_identical_bins(self) -> str | None:
        """What this instance has that packing into identical rectangles cannot honour, or None."""
        if self.saw:
            return "a saw"
        if not self.stock and self.sheet[0] < math.inf and not any(map(_is_particular, self.distinct_pieces)):
            return None
        if len(self.sheets) > 1:
            return "several kinds of stock"
        sheet = self.sheets[0]
        if sheet.is_roll:
            return "a roll"
        if not sheet.is_rectangle:
            return "a sheet that is not a plain rectangle"
        if sheet.quantity is not None:
            return "a limited quantity of stock"
        if len(set(self.materials)) > 1 or not serves(sheet, self.materials[0]):
            return "several materials"
        if sheet.grain is not None and self._has_grain():
            return "grain"
        room = self._room()
        if not all(fits_turned(piece, piece.orientations, room) for piece in self.distinct_pieces):
            return "a piece that fits at none of its listed angles"
        return None

    def require_identical_bins(self) -> None:
        """Refuse an instance that the paper's heuristics, and the environments made of them, would get wrong."""
        self.require_no_saw()
        if self.beyond_identical_bins:
            subject = f"instance {self.name!r}" if self.name else "the instance"
            raise InputError(
                f"{subject} has {self.beyond_identical_bins}, but the heuristics of "
                "BinPacking2D-v0 and BinPacking2DExtended-v0 fill only identical rectangular sheets of one material, "
                "without grain: pack it with a preset, such as the default"
            )

    def require_no_saw(self) -> None:
        """Refuse a job for the saw where parts are nested freely."""
        if self.saw:
            subject = f"instance {self.name!r}" if self.name else "the instance"
            raise InputError(
                f"{subject} is for a saw, but the environments and their agents nest freely, which no saw could cut: "
                "pack it with a preset (fast, balanced or best), or leave out --saw (saw=)"
            )

    def part_numbers(self) -> dict[int, int]:
        """By the `id` of each distinct piece, its number in the parts list, from 1."""
        return {id(piece): number for number, piece in enumerate(self.distinct_pieces, 1)}

    @cached_property
    def distinct_pieces(self) -> tuple[Piece, ...]:
        """The pieces without their copies, in order of first appearance."""
        return tuple({id(piece): piece for piece in self.pieces}.values())

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that packing reads. It ignores names and where each piece was drawn."""
        settings = (self.spacing, self.margin, -1 if self.tolerance is None else self.tolerance)
        digest = hashlib.sha256(np.array([*self.sheet, *settings, self.use_holes, self.use_concavities], "<f8").data)
        hashes = {id(piece): self._piece_hash(piece) for piece in self.distinct_pieces}
        for sheet in self.stock:
            shape = repr(sheet.size).encode() if sheet.is_rectangle else sheet.polygon.wkb
            kind = (sheet.price, sheet.quantity, sheet.material, sheet.thickness, sheet.grain)
            digest.update(shape + repr(kind).encode())
        if self.saw:
            digest.update(f"saw {self.stages}".encode())
        digest.update(b"".join(hashes[id(piece)] for piece in self.pieces))
        return digest.hexdigest()[:16]

    @property
    def _sizes(self) -> NDArray[np.float64]:
        """Of the box of each distinct piece."""
        bounds = shapely.bounds([piece.polygon for piece in self.distinct_pieces])
        return bounds[:, 2:] - bounds[:, :2]

    def _room(self) -> NDArray[np.float64]:
        return np.array(self.usable_sheet) + FIT_SLACK * self.extent

    def _has_grain(self) -> bool:
        return any(piece.grain is not None for piece in self.distinct_pieces)

    def _piece_hash(self, piece: Piece) -> bytes:
        """Material, grain and the like count only where they are stated, so stored fingerprints stay valid."""
        points = shapely.get_coordinates(piece.polygon)
        outline = np.rint((points - points.min(axis=0)) * (1e9 / self.extent)).astype("<i8")
        turns = np.array([*piece.rotations, piece.mirror], "<f8")
        digest = hashlib.sha256(outline.tobytes() + turns.tobytes())
        stated = (piece.material, piece.thickness, piece.grain, piece.priority, piece.barred_holes)
        if any(stated) or piece.grain is not None:
            tolerance = None if piece.grain is None else self.grain_tolerance
            digest.update(repr((*stated, tolerance)).encode())
        return digest.digest()

    def _check_fit(self) -> None:
        """With `stock`, what fits nowhere is for `pack` to report, since it may be asked to leave that over."""
        if not all(isinstance(piece, Piece) for piece in self.distinct_pieces):
            raise InputError("pieces must be Piece objects; Instance.from_polygons takes polygons")
        sizes = self._sizes
        room = self._room()
        shortest = sizes.max(axis=1).min()
        if shortest < LEAST_PIECE * self.extent:
            raise InputError(
                f"the {_size(self.sheet)} sheet is too large for a piece that is {shortest:g} long: "
                f"it may be at most {1 / LEAST_PIECE:g} times as long. For a sheet without an end, use a roll"
            )
        if self.stock:
            return
        upright = np.asarray((sizes <= room).all(axis=1))
        misfits = []
        for number, piece in enumerate(self.distinct_pieces):
            fits_as_drawn = upright[number] and 0 in piece.rotations and piece.grain is None
            if not fits_as_drawn and not self._fits(piece, room):
                name = piece.name or f"piece {number + 1}"
                misfits.append(f"{name!r} ({_size(sizes[number])})")
        if misfits:
            subject = "1 piece is" if len(misfits) == 1 else f"{len(misfits)} pieces are"
            inside = f" inside a margin of {self.margin:g}" if self.margin else ""
            grain = " that follows the grain" if self._has_grain() else ""
            raise InputError(
                f"{subject} larger than the bin and cannot fit the {self.sheets[0]}{inside} "
                f"in any allowed rotation{grain}: {', '.join(misfits)}"
            )

    def _fits(self, piece: Piece, room: NDArray[np.float64]) -> bool:
        turns = orientations_on(piece, self.sheets[0], self.grain_tolerance)
        if piece.grain is not None and not turns:
            subject = f"piece {piece.name!r}" if piece.name else "a piece"
            raise InputError(
                f"{subject} has its grain at {piece.grain:g}°, and none "
                "of its rotations lays that along the sheet's: allow free rotation, or a grain tolerance. "
                "For a nap, give --one-way"
            )
        if fits_turned(piece, turns, room):
            return True
        if not piece.free_rotation:
            return False
        best = best_fitting_orientations(piece, self.sheets[0], self.grain_tolerance, (room[0], room[1]))
        return fits_turned(piece, best, room)


def _is_particular(piece: Piece) -> bool:
    return bool(piece.material or piece.thickness or piece.grain is not None or piece.free_rotation)


def _check_amount(name: str, value: object) -> None:
    if not is_amount(value):
        raise InputError(f"{name} must be a number of at least 0, not {value!r}")


def _check_count(count: int) -> None:
    if count == 0:
        raise InputError("there are no pieces to pack")
    if count > MAX_PIECES:
        raise InputError(f"{count:,} pieces are more than the limit of {MAX_PIECES:,}")


def _checked_stock(stock: object) -> tuple[Sheet, ...]:
    if isinstance(stock, Iterable):
        sheets = tuple(stock)
        if all(isinstance(sheet, Sheet) for sheet in sheets):
            return sheets
    raise InputError(f"stock must be a list of Sheet objects, not {stock!r:.60}")


def _checked_sheet(sheet: object, stock: tuple[Sheet, ...]) -> tuple[float, float]:
    if not stock:
        return checked_size(sheet)
    largest = max((each.size for each in stock), key=lambda size: (math.prod(size), size[1]))
    if sheet is not None and checked_size(sheet) != largest:  # `dataclasses.replace` passes the one it was given
        raise InputError("give either a sheet or stock, not both")
    return largest


def _size(size: Sequence[float] | NDArray[np.float64]) -> str:
    return f"{size[0]:g} × {size[1]:g}"
