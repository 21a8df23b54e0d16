"""Racing: children that look hopeless on a few instances solve no more, and the winners solve them all."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..metrics import front_of
from .bench import BINS, Bench, individual
from .genome import Genome, Individual

GROWTH = 3
"""Each heat has this many times the instances of the last, and at most one in this many children goes on."""
OPTIMISM = 1.0
"""How many standard errors a child is given the benefit of."""
_BEHIND = 1e-9


class Racing:
    """Successive halving (Karnin, Koren and Somekh, 2013) on instances that a generation shares.

    Members that solved the whole training set are the pacers. A child is compared, instance by instance, with the
    pacer most like it: its estimate is the pacer's exact mean plus their mean difference, which has far less noise
    than its own mean. The children whose estimates would add most hypervolume go on. One that drops out is placed
    behind its pacer, so only exact scores reach the front.
    """

    def __init__(self, bench: Bench, sample: int) -> None:
        self.bench = bench
        self.sample = sample
        self._tables: dict[bytes, NDArray[np.float64]] = {}

    def start(self, rng: Generator) -> None:
        self._order = rng.permutation(self.bench.size)

    def score(self, members: list[Individual], genomes: Sequence[Genome], revisit: bool = True) -> list[Individual]:
        pacers = self._pacers(members)
        values = np.zeros((len(genomes), self.bench.size, 3))
        fired = np.zeros(len(genomes), dtype=np.int64)
        children: dict[int, Individual] = {}
        running = np.arange(len(genomes))
        reaches = self._heats() if len(pacers) else [self.bench.size]
        for done, reach in pairwise([0, *reaches]):
            if not len(running):
                break
            heat = self._order[done:reach]
            seen = self._order[:reach]
            values[running[:, None], heat], masks = self.bench.table([genomes[row] for row in running.tolist()], heat)
            fired[running] |= masks.astype(np.int64)
            if reach < self.bench.size:
                promise, consolation = _judge(values[running[:, None], seen], pacers, seen)
                for row, means in zip(running.tolist(), consolation.tolist(), strict=True):
                    children[row] = individual(genomes[row], means, reach, int(fired[row]))
                best = np.argsort(-promise, kind="stable")[: math.ceil(len(running) / GROWTH)]
                running = running[best[promise[best] > 0]]
        for row in running.tolist():
            self._tables[genomes[row].tobytes()] = values[row].copy()
            means = values[row].mean(axis=0).tolist()
            children[row] = individual(genomes[row], means, self.bench.size, int(fired[row]))
        return members + [children[row] for row in range(len(genomes))]

    def finish(self, members: list[Individual]) -> list[Individual]:
        exact = [member for member in members if member.solved == self.bench.size]
        return exact or self.bench.individuals([member.genome for member in members], np.arange(self.bench.size))

    def _heats(self) -> list[int]:
        """How many instances a child has solved after each heat."""
        reaches = [self.sample]
        while reaches[-1] * GROWTH * 1.5 < self.bench.size:
            reaches.append(reaches[-1] * GROWTH)
        return [*(reach for reach in reaches if reach < self.bench.size), self.bench.size]

    def _pacers(self, members: list[Individual]) -> NDArray[np.float64]:
        """Their values on every instance. After a resume these are worked out again, which is not charged twice."""
        exact = {member.genome.tobytes(): member.genome for member in members if member.solved == self.bench.size}
        for key in exact.keys() - self._tables.keys():
            outcomes = self.bench.evaluator.run([self.bench.encoding.rules(exact[key])])
            self._tables[key] = self.bench.values(outcomes)[0]
        if len(self._tables) > 4 * len(members):
            self._tables = {key: self._tables[key] for key in exact}
        return np.array([self._tables[key] for key in exact])


def _judge(values: NDArray, pacers: NDArray, seen: NDArray[np.intp]) -> tuple[NDArray, NDArray]:
    """For each child, the hypervolume that it may add, and the means that it keeps if it drops out."""
    exact = pacers.mean(axis=1)
    paced = pacers[:, seen]
    nearest = np.array([((child - paced)[..., :BINS] ** 2).sum(axis=(1, 2)).argmin() for child in values])
    differences = values - paced[nearest]
    estimates = exact[nearest] + differences.mean(axis=1)
    errors = differences.std(axis=1) * math.sqrt(1 / len(seen) - 1 / pacers.shape[1])
    promise = added_hypervolume((estimates - OPTIMISM * errors)[:, :BINS].clip(min=0), exact[:, :BINS])
    return promise, np.maximum(estimates, exact[nearest] + _BEHIND)


def added_hypervolume(points: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.float64]:
    """The area that each point alone would add to that of the `others`.

    Time counts up to twice the slowest of the others, if that is beyond 1, so that the slow end can grow too.
    """
    waste, time = front_of(others).T
    left, right = np.append(0, waste), np.append(waste, 1)
    ceiling = np.append(max(1, 2 * time[0]), time)
    widths = (right - np.maximum(left, points[:, :1])).clip(min=0)
    return (widths * (ceiling - points[:, 1:]).clip(min=0)).sum(axis=1)
