"""The six operators and the fixed-length encoding."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from binpack2d.packing.model.errors import InputError
from binpack2d.training.evolution import operators
from binpack2d.training.evolution.bench import Bench
from binpack2d.training.evolution.genome import N_GENES, Encoding
from binpack2d.training.evolution.operators import BlockVariation
from binpack2d.training.evolution.survey import Survey
from binpack2d.training.evolution.visited import VisitedVariation

seeds = st.integers(0, 2**32)
lengths = st.lists(st.sampled_from([5, 6, 12, 19, 20]), min_size=4, max_size=4)


def mixed(v, p, rng):
    return operators.mixture(p[1:], len(p[0]), 2 * rng.random(), v.labels, rng)


OPERATORS = {
    "block crossover": lambda v, p, rng: operators.block_crossover(p[0], p[1], rng),
    "internal crossover": lambda v, p, rng: operators.internal_crossover(p[0], p[1], rng),
    "block mutation": lambda v, p, rng: [operators.block_mutation(p[0], v.blocks(1, rng), rng)],
    "internal mutation": lambda v, p, rng: [operators.internal_mutation(p[0], v.blocks(len(p[0]), rng), rng)],
    "block DE": lambda v, p, rng: [operators.block_differential(p[0], mixed(v, p, rng), 0.9, rng)],
    "internal DE": lambda v, p, rng: [operators.internal_differential(p[0], mixed(v, p, rng), 0.9, rng)],
    "pruning": lambda v, p, rng: [operators.pruned(p[0], int(rng.integers(2**20) & rng.integers(2**20)))],
    "random": lambda v, p, rng: [v.random(rng)],
}


def assert_valid(genome, labels):
    assert genome.shape[1] == 11 and 5 <= len(genome) <= 20
    assert genome[:, :10].min() >= 0 and genome[:, :10].max() <= 1
    assert set(genome[:, 10]) <= set(range(labels))


def assert_closed(operator, variation, sizes, seed):
    rng = np.random.default_rng(seed)
    parents = [variation.blocks(size, rng) for size in sizes]
    before = [parent.copy() for parent in parents]
    for child in operator(variation, parents, rng):
        assert_valid(child, variation.labels)
    assert all(np.array_equal(*pair) for pair in zip(parents, before, strict=True))


@pytest.mark.parametrize("name", OPERATORS)
@given(sizes=lengths, labels=st.sampled_from([1, 4, 40]), seed=seeds)
def test_operators_give_valid_ehhs_and_leave_their_parents(name, sizes, labels, seed):
    assert_closed(OPERATORS[name], BlockVariation(labels), sizes, seed)


@pytest.fixture(scope="module")
def visited(sets):
    return VisitedVariation(Survey(Bench(sets["train"], Encoding("8,21,29,32")), seed=0), prune=True)


@given(sizes=lengths, seed=seeds)
def test_the_tuned_operators_give_valid_ehhs_and_leave_their_parents(visited, sizes, seed):
    assert_closed(lambda v, p, rng: [v.mutate(p[0], rng) for _ in range(8)], visited, sizes, seed)
    assert_closed(lambda v, p, rng: v.cross(p[0], p[1], rng), visited, sizes, seed)


@given(sizes=lengths, seed=seeds)
def test_block_crossover_exchanges_some_whole_blocks_but_not_all(sizes, seed):
    rng = np.random.default_rng(seed)
    first, second = (BlockVariation(40).blocks(size, rng) for size in sizes[:2])
    left, right = operators.block_crossover(first, second, rng)
    assert sorted([*left.tolist(), *right.tolist()]) == sorted([*first.tolist(), *second.tolist()])
    assert 1 <= (left != first).any(axis=1).sum() < min(sizes[:2])


@given(sizes=lengths, seed=seeds)
def test_internal_crossover_exchanges_values_within_their_columns(sizes, seed):
    rng = np.random.default_rng(seed)
    parents = [rng.random((size, 11)) for size in sizes[:2]]
    children = operators.internal_crossover(*parents, rng)
    assert np.array_equal(np.sort(np.vstack(children), axis=0), np.sort(np.vstack(parents), axis=0))
    assert not np.array_equal(children[0], parents[0])


@pytest.mark.parametrize(("size", "expected"), [(5, {6}), (12, {11, 13}), (20, {19})])
def test_block_mutation_adds_or_deletes_within_the_limits(size, expected):
    rng, variation = np.random.default_rng(0), BlockVariation(40)
    genome = variation.blocks(size, rng)
    assert {len(operators.block_mutation(genome, variation.blocks(1, rng), rng)) for _ in range(30)} == expected


def test_differential_evolution_follows_its_formula_at_both_levels():
    """0.5 + 0.5 × (0.9 − 0.3) = 0.8, and label 10 + 0.5 × (30 − 20) = 15."""
    rng = np.random.default_rng(0)
    donors = [np.tile([value] * 10 + [label], (6, 1)) for value, label in ((0.5, 10), (0.9, 30), (0.3, 20))]
    mixture, parent = operators.mixture(donors, 8, 0.5, 40, rng), np.zeros((8, 11))
    assert np.allclose(mixture, [0.8] * 10 + [15])
    assert set((operators.block_differential(parent, mixture, 0.5, rng) != 0).sum(axis=1)) == {0, 11}
    assert (operators.internal_differential(parent, mixture, 0.0, rng) != 0).sum() == 1


def test_pruning_changes_no_episode(sets):
    bench, rng = Bench(sets["train"], Encoding()), np.random.default_rng(1)
    everything = np.arange(bench.size)
    before = bench.individuals([BlockVariation(40).blocks(20, rng) for _ in range(5)], everything)
    after = bench.individuals([operators.pruned(old.genome, old.fired) for old in before], everything)
    assert [new.score for new in after] == [old.score for old in before]
    assert all(len(new.genome) == max(5, old.fired.bit_count()) < 20 for new, old in zip(after, before, strict=True))


@given(heuristics=st.sampled_from([None, "8,21,29,32", "40"]), seed=seeds)
def test_the_encoding_loses_nothing(heuristics, seed):
    encoding = Encoding(heuristics)
    genome = BlockVariation(len(encoding.actions)).random(np.random.default_rng(seed))
    assert np.array_equal(encoding.from_vector(encoding.to_vector(genome)), genome)
    assert np.array_equal(encoding.genome(encoding.agent(genome)), genome)


@given(seed=seeds, shift=st.sampled_from([-1, -0.45, 0, 0.45, 1]))
def test_every_vector_is_an_ehh_of_allowed_heuristics(seed, shift):
    encoding = Encoding("8,21,29,32")
    genome = encoding.from_vector(np.random.default_rng(seed).random(N_GENES) + shift)
    assert_valid(genome, 4)
    assert set(encoding.agent(genome).actions + 1) <= {8, 21, 29, 32}


def test_an_ehh_with_other_heuristics_cannot_be_encoded():
    agent = Encoding("5").agent(np.zeros((5, 11)))
    with pytest.raises(InputError, match="heuristic 5"):
        Encoding("8,21").genome(agent)
