"""The paper's eight ways to divide instances into a training set and a test set."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...packing.datasets.sources import halve
from ...packing.model.errors import InputError
from ...packing.model.instance import Instance

OWN_SPLIT = 0
TITLES = {
    OWN_SPLIT: "the given training and test sets",
    1: "non-convex halves",
    2: "non-convex halves, swapped",
    3: "convex halves",
    4: "convex halves, swapped",
    5: "balanced halves",
    6: "balanced halves, swapped",
    7: "train non-convex, test convex",
    8: "train convex, test non-convex",
}
EXPERIMENTS = tuple(range(1, 9))


class Split(NamedTuple):
    train: Sequence[Instance]
    test: Sequence[Instance]


def is_convex(instance: Instance) -> bool:
    """Whether every piece fills its convex hull."""
    shapes = [piece.polygon for piece in instance.distinct_pieces]
    return bool((shapely.area(shapes) >= (1 - 1e-9) * shapely.area(shapely.convex_hull(shapes))).all())


def make_splits(instances: Sequence[Instance], seed: int, experiments: Iterable[int] = EXPERIMENTS) -> dict[int, Split]:
    """The sets of these experiments. Each even experiment is the one before it with the sets swapped."""
    listed = list(instances)
    convex: list[Instance] = []
    others: list[Instance] = []
    for instance in listed:
        if is_convex(instance):
            convex.append(instance)
        else:
            others.append(instance)
    balanced = halve(listed, seed) if len(listed) > 1 else ([], [])
    pairs = [_shuffled_halves(others, seed), _shuffled_halves(convex, seed), balanced, (others, convex)]
    splits = {}
    for number in experiments:
        first, second = pairs[(number - 1) // 2]
        if not (first and second):
            raise InputError(
                f"experiment {number} ({TITLES[number]}) cannot be made of {len(convex)} convex and {len(others)} "
                "non-convex instances. Choose others with --experiments"
            )
        splits[number] = Split(first, second) if number % 2 else Split(second, first)
    return splits


def _shuffled_halves(instances: list[Instance], seed: int) -> tuple[list[Instance], list[Instance]]:
    in_first = np.random.default_rng(seed).permutation(len(instances)) < len(instances) // 2
    return [instances[i] for i in np.flatnonzero(in_first)], [instances[i] for i in np.flatnonzero(~in_first)]
