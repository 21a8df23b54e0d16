"""An environment that shares nothing with the paper's: its own episodes, actions, features, waste and time score."""

import copy

import numpy as np

import binpack2d
from binpack2d import EnvDefinition, FeatureSet, Heuristic, Instance, Layout, Placement
from binpack2d.packing.paper_kernel.episode import Totals

SIDE = 10


def strips(rng):
    """Full-height strips, so that packing them is one-dimensional."""
    widths = rng.integers(1, 8, rng.integers(6, 12)).tolist()
    return Instance.from_polygons([[(0, 0), (w, 0), (w, SIDE), (0, SIDE)] for w in widths], (SIDE, SIDE), rotations=[0])


class ShelfEpisode:
    """Waste is the free share of the bins, and the time score counts the bins looked at."""

    def __init__(self, instance, djd_max_group, features, *, reuse):
        self.instance, self.features, self.bins, self.steps, self.work = instance, features, [], 0, 0.0
        self.widths = [piece.polygon.bounds[2] - piece.polygon.bounds[0] for piece in instance.pieces]
        self.left = list(range(len(instance)))

    def filled(self, pieces):
        return sum(self.widths[piece] for piece in pieces)

    def apply(self, heuristic):
        piece = self.left[0] if heuristic.name != "sorted" else max(self.left, key=self.widths.__getitem__)
        tried = self.bins[-1:] if heuristic.name == "next" else self.bins
        self.left.remove(piece)
        self.steps += 1
        self.work += 0.1 * (1 + len(tried) + len(self.left) * (heuristic.name == "sorted"))
        if (held := next((held for held in tried if self.filled([*held, piece]) <= SIDE), None)) is None:
            self.bins.append(held := [])
        held.append(piece)

    def copy(self):
        return copy.deepcopy(self, {id(self.instance): self.instance})

    @property
    def totals(self):
        waste = 1 - sum(map(self.filled, self.bins)) / (SIDE * len(self.bins)) if self.bins else 0.0
        return Totals(waste, self.work, len(self.bins), self.steps, len(self.left))

    @property
    def observation(self):
        values = [len(self.left) / len(self.widths), self.totals.waste, self.filled(self.left[:1]) / SIDE]
        return np.array(values[: 3 if self.features == "shelf" else 2], np.float32)

    @property
    def layout(self):
        bins = [[Placement(p, self.filled(held[:n]), 0.0) for n, p in enumerate(held)] for held in self.bins]
        return Layout(self.instance, tuple(map(tuple, bins)))


binpack2d.register_definition(
    EnvDefinition(
        "Shelves-v0",
        (Heuristic(1, "next", 0.2), Heuristic(2, "first", 0.4), Heuristic(3, "sorted", 0.9)),
        (FeatureSet("shelf", ("left", "waste", "next width")), FeatureSet("short", ("left", "waste"))),
        ShelfEpisode,
        instances=[strips(np.random.default_rng(seed)) for seed in range(24)],
        time_weight=0.01,
        time_weights=(0.001, 0.1),
        counted_time=True,
    )
)
