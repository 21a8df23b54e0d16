"""Instances of the paper's 26 types, made by cutting bins into pieces, so that the optimum is known."""

import json
import string
from collections.abc import Iterable, Sequence
from functools import cache
from importlib import resources
from itertools import islice, product
from random import Random
from typing import NamedTuple, overload

import numpy as np
import shapely

from ..model.errors import InputError, is_whole
from ..model.instance import Instance
from ..model.layout import Layout, Placement
from ..model.piece import Piece
from .cutting import BIN_SIDE, CutStyle, cut_bins
from .exact_polygons import LatticePoint, LatticePolygon

KINDS = tuple(string.ascii_uppercase)
POOL_SEEDS = 30
"""The default pool has seeds 0 to 29 of every type: 780 instances, as the paper has."""


class Recipe(NamedTuple):
    """What makes a type: the convex pieces of each bin, the piece counts that seeds cycle through, and a style."""

    convex_counts: list[int]
    piece_counts: list[int]
    style: CutStyle
    halved: bool  # every bin is first cut in the middle, so that all pieces share a side of 500

    def cut(self, seed: int, rng: Random) -> list[list[LatticePolygon]]:
        """Per bin, its pieces where they lie."""
        bent_cuts = self.piece_counts[seed % len(self.piece_counts)] - sum(self.convex_counts)
        return cut_bins(self.convex_counts, bent_cuts, self.halved, self.style, rng)


@cache
def recipes() -> dict[str, Recipe]:
    """The recipe of each type. `benchmarks/fit_generator.py` fits the styles to summary figures of the real types."""
    stored = json.loads(resources.files("binpack2d.packing.datasets").joinpath("recipes.json").read_bytes())["types"]
    return {
        kind: Recipe(row["convex"], row["pieces"], CutStyle(*row["style"]), row.get("halved", False))
        for kind, row in stored.items()
    }


def generate_instance(kind: str, seed: int = 0) -> Instance:
    """An instance of one of the paper's types, "A" to "Z". A seed gives the same instance on every machine."""
    return generate_solved(kind, seed).instance


def generate_solved(kind: str, seed: int = 0) -> Layout:
    """The optimal layout of `generate_instance(kind, seed)`, which is its `instance`. Every bin is full.

    The pieces are shuffled, drawn at the origin and started at their least vertex, so only their shapes remain.
    """
    kind, seed = checked_key(kind, seed)
    rng = Random(f"{kind}{seed}")
    bins = recipes()[kind].cut(seed, rng)
    shapes = [shape for shapes in bins for shape in shapes]
    order = sorted(range(len(shapes)), key=lambda _: rng.random())
    outlines = [_at_origin(shapes[index]) for index in order]
    owners = np.repeat(np.arange(len(outlines)), [len(outline) for outline in outlines])
    points = [point for outline in outlines for point in outline]
    polygons = shapely.polygons(shapely.linearrings(points, indices=owners))
    pieces = tuple(Piece(polygon, str(number)) for number, polygon in enumerate(polygons, 1))
    name = f"Gen{kind}{seed:03d}"
    instance = Instance(pieces, (BIN_SIDE, BIN_SIDE), name, kind=kind, optimum=len(bins), generated=True)
    placements = (
        Placement(int(piece), float(shape.left), float(shape.bottom))
        for piece, shape in zip(np.argsort(order), shapes, strict=True)
    )
    return Layout(instance, tuple(tuple(islice(placements, len(shapes))) for shapes in bins))


class GeneratedInstances(Sequence[Instance]):
    """Generated instances, each made on first use and then kept. `keys` are (type, seed); None is the default pool."""

    def __init__(self, keys: Iterable[tuple[str, int]] | None = None) -> None:
        if keys is None:
            keys = product(KINDS, range(POOL_SEEDS))
        self.keys = tuple(keys)
        self._made: dict[tuple[str, int], Instance] = {}

    def __len__(self) -> int:
        return len(self.keys)

    @overload
    def __getitem__(self, index: int) -> Instance: ...
    @overload
    def __getitem__(self, index: slice) -> "GeneratedInstances": ...
    def __getitem__(self, index: int | slice) -> "Instance | GeneratedInstances":
        if isinstance(index, slice):
            return GeneratedInstances(self.keys[index])
        key = self.keys[index]
        if key not in self._made:
            self._made.setdefault(key, generate_instance(*key))  # of two racing threads, the first wins
        return self._made[key]

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return GeneratedInstances, (self.keys,)

    def __repr__(self) -> str:
        return f"<{len(self)} generated instances>"


def checked_key(kind: str, seed: int) -> tuple[str, int]:
    """The type in upper case and the seed as a plain integer."""
    if not isinstance(kind, str) or kind.upper() not in KINDS:
        raise InputError(f"unknown instance type {kind!r}: the types are the letters A to Z")
    if not is_whole(seed):
        raise InputError(f"the seed must be a whole number of at least 0, not {seed!r}")
    return kind.upper(), int(seed)


def _at_origin(shape: LatticePolygon) -> list[LatticePoint]:
    points = [(x - shape.left, y - shape.bottom) for x, y in shape.points]
    first = points.index(min(points))
    return points[first:] + points[:first]
