"""The paper's six operators (section 4, figures 4 to 6). Each returns new genomes and leaves its parents alone."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...agents.rules import MAX_BLOCKS, MIN_BLOCKS
from ...packing.model.features import N_FEATURES
from .genome import LABEL, Genome, Individual


class Variation(Protocol):
    """How a model breeds. The models know nothing else about their genomes."""

    def parent(self, individual: Individual) -> Genome:
        """The genome that an individual hands on."""

    def cross(self, first: Genome, second: Genome, rng: Generator) -> tuple[Genome, Genome]:
        """Two children of two parents."""

    def mutate(self, genome: Genome, rng: Generator) -> Genome:
        """A changed copy."""

    def mix(self, parent: Genome, donors: Sequence[Genome], chance: float, scale: float, rng: Generator) -> Genome:
        """Differential evolution's trial, from a parent and three donors."""


class BlockVariation:
    """The six operators over `labels` heuristics. Each use picks the block or the internal level with equal chance."""

    def __init__(self, labels: int, prune: bool = False, features: int = N_FEATURES) -> None:
        self.features = features
        self.labels = labels
        self.prune = prune

    def blocks(self, count: int, rng: Generator) -> Genome:
        """New blocks: uniform features and a uniform heuristic."""
        blocks = rng.random((count, self.features + 1))
        blocks[:, LABEL] = np.floor(blocks[:, LABEL] * self.labels)
        return blocks

    def random(self, rng: Generator) -> Genome:
        """A new eHH of 5 to 20 blocks."""
        return self.blocks(int(rng.integers(MIN_BLOCKS, MAX_BLOCKS + 1)), rng)

    def parent(self, individual: Individual) -> Genome:
        return pruned(individual.genome, individual.fired) if self.prune else individual.genome

    def cross(self, first: Genome, second: Genome, rng: Generator) -> tuple[Genome, Genome]:
        if rng.random() < 0.5:
            return block_crossover(first, second, rng)
        return internal_crossover(first, second, rng)

    def mutate(self, genome: Genome, rng: Generator) -> Genome:
        if rng.random() < 0.5:
            return block_mutation(genome, self.blocks(1, rng), rng)
        return internal_mutation(genome, self.blocks(len(genome), rng), rng)

    def mix(self, parent: Genome, donors: Sequence[Genome], chance: float, scale: float, rng: Generator) -> Genome:
        mixed = mixture(donors, len(parent), scale, self.labels, rng)
        if rng.random() < 0.5:
            return block_differential(parent, mixed, chance, rng)
        return internal_differential(parent, mixed, chance, rng)


def block_crossover(first: Genome, second: Genome, rng: Generator) -> tuple[Genome, Genome]:
    """Exchange whole blocks: at least one, and fewer than the shorter parent has."""
    count = int(rng.integers(1, min(len(first), len(second))))
    return _exchange(first, second, np.ones((count, first.shape[1]), dtype=bool), rng)


def internal_crossover(first: Genome, second: Genome, rng: Generator) -> tuple[Genome, Genome]:
    """Pair a random number of blocks, and within each pair exchange a random number of values."""
    count = int(rng.integers(1, min(len(first), len(second)) + 1))
    return _exchange(first, second, _some_values(count, first.shape[1], rng), rng)


def block_mutation(genome: Genome, fresh: Genome, rng: Generator) -> Genome:
    """Delete a random block or insert the one `fresh` block, with equal chance unless a limit leaves no choice."""
    if len(genome) == MAX_BLOCKS or (len(genome) > MIN_BLOCKS and rng.random() < 0.5):
        return np.delete(genome, rng.integers(len(genome)), axis=0)
    place = rng.integers(len(genome) + 1)
    return np.concatenate([genome[:place], fresh, genome[place:]])


def internal_mutation(genome: Genome, fresh: Genome, rng: Generator) -> Genome:
    """In a random number of blocks, take a random number of values from `fresh`, which has the genome's shape."""
    rows = rng.permutation(len(genome))[: rng.integers(1, len(genome) + 1)]
    child = genome.copy()
    child[rows] = np.where(_some_values(len(rows), genome.shape[1], rng), fresh[rows], genome[rows])
    return child


def mixture(donors: Sequence[Genome], count: int, scale: float, labels: int, rng: Generator) -> Genome:
    """`count` blocks a + scale × (b − c), from random blocks of three donors, brought back into range."""
    a, b, c = (donor[rng.integers(len(donor), size=count)] for donor in donors)
    mixed = a + scale * (b - c)
    mixed[:, :LABEL] = mixed[:, :LABEL].clip(0, 1)
    mixed[:, LABEL] = np.rint(mixed[:, LABEL].clip(0, labels - 1))
    return mixed


def block_differential(parent: Genome, mixed: Genome, chance: float, rng: Generator) -> Genome:
    """Replace each whole block by the `mixture`'s with this chance, and at least one."""
    return np.where(binomial_mask((len(parent), 1), chance, rng), mixed, parent)


def internal_differential(parent: Genome, mixed: Genome, chance: float, rng: Generator) -> Genome:
    """Replace each single value by the `mixture`'s with this chance, and at least one."""
    return np.where(binomial_mask(parent.shape, chance, rng), mixed, parent)


def pruned(genome: Genome, fired: int) -> Genome:
    """The genome without the blocks that never fired, as far as five remain. It acts as before where it was scored."""
    idle = [row for row in range(len(genome)) if not fired >> row & 1]
    return np.delete(genome, idle[: len(genome) - MIN_BLOCKS], axis=0) if idle else genome


def binomial_mask(shape: tuple[int, ...], chance: float, rng: Generator) -> NDArray[np.bool_]:
    """True with this chance, and in one random place for certain (Storn and Price's binomial crossover)."""
    mask = rng.random(shape) < chance
    mask.flat[rng.integers(mask.size)] = True
    return mask


def _some_values(blocks: int, width: int, rng: Generator) -> NDArray[np.bool_]:
    """For each block a random subset of its `width` values, of a uniform size from 1 to all."""
    keys = rng.random((blocks, width))
    return keys <= keys[np.arange(blocks), rng.integers(width, size=blocks), None]


def _exchange(first: Genome, second: Genome, mask: NDArray[np.bool_], rng: Generator) -> tuple[Genome, Genome]:
    rows = rng.permutation(len(first))[: len(mask)]
    partners = rng.permutation(len(second))[: len(mask)]
    ours = first[rows]
    theirs = second[partners]
    left, right = first.copy(), second.copy()
    left[rows] = np.where(mask, theirs, ours)
    right[partners] = np.where(mask, ours, theirs)
    return left, right
