"""The text format of the Terashima sets: instances, and their optimal layouts in `Op*` files.

An instance is the number of pieces, the bin's width and height, and per piece a vertex count and x y pairs.
An `Op*` file starts with the number of bins and the pieces in each, and has the outlines where they lie.
Any white space separates the numbers: the public files do not agree on where lines end.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES, Instance
from ...model.layout import Layout, Placement
from ...model.piece import Piece
from ...model.storage import StrPath
from ..base.text import read_text

OPTIMUM_PREFIX = "Op"
MAX_NUMBERS = 10_000_000
_TYPED_NAME = re.compile(r"T([A-R])\d{3}|T([S-Z])\d{3}(?:C\d+)+|Gen([A-Z])\d{3,}")


def paper_kind(name: str) -> str | None:
    """The paper's type of the instance with this name. The non-convex TA001C5 to TO030C15 belong to none."""
    match = _TYPED_NAME.fullmatch(name)
    if match is None:
        return None
    return next(letter for letter in match.groups() if letter)


def read_terashima(path: StrPath, encoding: str | None = None) -> Instance:
    """Read an instance. Its `optimum` is set where an `Op*` file lies beside it."""
    path = Path(path)
    numbers = _Numbers(path, encoding)
    try:
        count = numbers.count("the number of pieces", 1, MAX_PIECES)
        sheet = numbers.sheet()
        pieces = numbers.pieces(count)
    except InputError as error:
        if path.name.startswith(OPTIMUM_PREFIX):
            raise InputError(f"{error}. An Op* file is an optimal layout, not an instance") from None
        raise
    return _instance(path, path.stem, pieces, sheet, optimum=_optimum_beside(path))


def read_optimal_layout(path: StrPath) -> Layout:
    """Read an `Op*` file, as a layout of the instance that lies beside it, or else of its own outlines."""
    path = Path(path)
    numbers = _Numbers(path)
    n_bins = numbers.count("the number of bins", 1, MAX_PIECES)
    counts = [numbers.count(f"the number of pieces in bin {n + 1}", 1, MAX_PIECES) for n in range(n_bins)]
    sheet = numbers.sheet()
    placed = numbers.pieces(sum(counts))
    source = path.with_name(path.name.removeprefix(OPTIMUM_PREFIX) or path.name)
    if source != path and source.is_file():
        instance = read_terashima(source)
    else:
        instance = _instance(path, source.stem, placed, sheet, optimum=n_bins)
    if instance.sheet != sheet or len(instance) != len(placed):
        raise InputError(f"{path}: its bin size or number of pieces is not that of {source.name}")
    placements = iter(_match(placed, instance, path))
    return Layout(instance, tuple(tuple(islice(placements, count)) for count in counts))


def instance_text(instance: Instance) -> str:
    """An instance in this format, which holds only the sheet and the outer outlines."""
    return _text([len(instance)], instance.sheet, (piece.polygon for piece in instance.pieces))


def optimal_layout_text(layout: Layout) -> str:
    """A layout as the content of an `Op*` file."""
    polygons = (polygon for polygons in layout.polygons() for polygon in polygons)
    return _text([len(layout.bins), *map(len, layout.bins)], layout.instance.sheet, polygons)


class _Numbers:
    """A cursor over the numbers of a file, whose errors name the line."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        self.text = read_text(path, encoding)
        self.position = 0
        self.words = self.text.split(maxsplit=MAX_NUMBERS)
        if len(self.words) > MAX_NUMBERS:
            raise InputError(f"{path}: the file has more than the limit of {MAX_NUMBERS:,} numbers")
        try:
            self.values = list(map(float, self.words))
        except ValueError:
            self.values = list(map(_number_or_nan, self.words))
        finite = np.isfinite(self.values)
        if not finite.all():
            index = int(finite.argmin())
            raise self.error(index, f"expected a number of a Terashima file, found {self.words[index][:40]!r}")

    def error(self, index: int, cause: str) -> InputError:
        word = next(islice(re.finditer(r"\S+", self.text), max(index, 0), None), None)
        line = self.text.count("\n", 0, word.start() if word else 0) + 1
        return InputError(f"{self.path}, line {line}: {cause}")

    def take(self, count: int, what: str) -> list[float]:
        if self.position + count > len(self.values):
            raise self.error(len(self.values) - 1, f"the file is truncated: it ends before {what} is complete")
        self.position += count
        return self.values[self.position - count : self.position]

    def count(self, what: str, least: int, most: int) -> int:
        (value,) = self.take(1, what)
        if not (least <= value <= most and value.is_integer()):
            cause = f"{what} must be a whole number from {least} to {most:,}, not {value:g}"
            raise self.error(self.position - 1, cause)
        return int(value)

    def sheet(self) -> tuple[float, float]:
        width, height = self.take(2, "the bin's size")
        if min(width, height) <= 0:
            raise self.error(self.position - 1, f"the bin's size must be positive, not {width:g} × {height:g}")
        return width, height

    def pieces(self, count: int) -> list[Piece]:
        """The rest of the file, which must be `count` outlines."""
        starts = []
        sizes = []
        coordinates = []
        for number in range(1, count + 1):
            what = f"piece {number} of {count}"
            starts.append(self.position)
            sizes.append(self.count(f"the vertex count of {what}", 3, MAX_NUMBERS))
            coordinates += self.take(2 * sizes[-1], what)
        if self.position < len(self.values):
            raise self.error(self.position, f"more numbers follow the {count} pieces that the file announces")
        rings = shapely.linearrings(np.reshape(coordinates, (-1, 2)), indices=np.repeat(np.arange(count), sizes))
        pieces = []
        for number, (start, polygon) in enumerate(zip(starts, shapely.polygons(rings), strict=True), 1):
            try:
                pieces.append(Piece(polygon, str(number)))
            except InputError as error:
                raise self.error(start, str(error)) from None
        return pieces


def _number_or_nan(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


def _instance(path: Path, name: str, pieces: list[Piece], sheet: tuple[float, float], optimum: int | None) -> Instance:
    kind = paper_kind(name)
    generated = kind is not None and name.startswith("Gen")
    try:
        return Instance(tuple(pieces), sheet, name, kind=kind, optimum=optimum, generated=generated)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _optimum_beside(path: Path) -> int | None:
    """The first number of the `Op*` file. The optimum only describes an instance, so an unreadable one is unknown."""
    try:
        optimum = int(read_text(path.with_name(OPTIMUM_PREFIX + path.name)).split(maxsplit=1)[0])
    except (ValueError, IndexError):
        return None
    return optimum if optimum > 0 else None


def _match(placed: list[Piece], instance: Instance, path: Path) -> list[Placement]:
    """For each placed outline, a piece of the instance with that shape. `Op*` files move pieces but never turn them."""
    unused = defaultdict(list)
    for index, piece in enumerate(instance.pieces):
        unused[_shape_key(piece)].append(index)
    placements = []
    for piece in placed:
        candidates = unused[_shape_key(piece)]
        if not candidates:
            raise InputError(f"{path}: outline {piece.name} is not a piece of the instance {instance.name}")
        placements.append(Placement(candidates.pop(0), *piece.polygon.bounds[:2]))
    return placements


def _shape_key(piece: Piece) -> frozenset[tuple[float, ...]]:
    points = shapely.get_coordinates(piece.polygon)
    return frozenset(map(tuple, (points - points.min(axis=0)).round(6).tolist()))


def _text(head: list[int], sheet: tuple[float, float], polygons: Iterable[shapely.Polygon]) -> str:
    outlines = [shapely.get_coordinates(polygon.exterior)[:-1] for polygon in polygons]
    rows: list[Sequence[float]] = [head, sheet, *([len(points), *points.ravel()] for points in outlines)]
    return "".join(" ".join(f"{value:.17g}" for value in row) + "\n" for row in rows)
