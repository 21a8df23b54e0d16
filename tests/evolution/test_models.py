"""The three models in their own right, and eHHs as a pygmo problem."""

import numpy as np
import pygmo as pg
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from binpack2d.packing.model.errors import InputError
from binpack2d.training.evolution import survival
from binpack2d.training.evolution.models import EHHGDE3, EHHNSGA2, EHHSPEA2
from binpack2d.training.evolution.problem import EHHProblem
from binpack2d.training.metrics import hypervolume

MODELS = [EHHNSGA2, EHHSPEA2, EHHGDE3]


def spea2_archive(points, count):
    scores = np.array(points, dtype=float)
    return survival.spea2_survivors(scores, survival.spea2_fitness(scores), count).tolist()


def test_spea2_fitness_of_a_worked_case():
    """Strengths are 2, 2, 1 and 0, so raw fitness is 0, 0, 2 + 2 and 2 + 2 + 1. With four points, k = 2."""
    fitness = survival.spea2_fitness(np.array([[0.0, 3], [4, 0], [4, 3], [8, 6]]))
    second_nearest = np.array([5, 5, 4, 52**0.5])
    assert fitness == pytest.approx([0, 0, 4, 5] + 1 / (second_nearest + 2))


def test_spea2_fills_its_archive_with_the_least_dominated():
    assert spea2_archive([[8, 6], [0, 3], [4, 3], [4, 0]], 3) == [1, 2, 3]


def test_spea2_thins_by_the_nearest_then_the_second_nearest_neighbour():
    """On a line at 0, 1, 3, 4 and 10, four points tie. 1 and 3 tie again, and the third neighbour decides: 3 and 3;
    then the fourth, 9 against 7, so 3 goes. Next 0 and 1 tie, and 1 is nearer to 4.
    """
    line = [[x, 10 - x] for x in (0, 1, 3, 4, 10)]
    assert [spea2_archive(line, count) for count in (4, 3, 2)] == [[0, 1, 3, 4], [0, 3, 4], [0, 4]]


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=2, max_size=30))
def test_spea2_finds_the_same_front_as_pymoo(points):
    scores = np.array(points, dtype=float)
    front = NonDominatedSorting().do(scores, only_non_dominated_front=True)
    assert np.flatnonzero(survival.spea2_fitness(scores) < 1).tolist() == sorted(front)


def test_gde3_selection_of_a_worked_case():
    """Trial 0 dominates its parent and trial 1 equals it: both replace. Trial 2 loses. Trial 3 and its parent both
    stay, and then the one at (5, 5) is the most crowded: 2/10 + 2/10 against at least 5/10 + 5/10.
    """
    parents = np.array([[1.0, 11], [4, 6], [10, 0], [5, 5]])
    trials = np.array([[0.0, 10], [4, 6], [10, 1], [6, 4]])
    assert survival.gde3_survivors(parents, trials).tolist() == [2, 4, 5, 7]


def test_gde3_measures_crowding_again_after_each_removal():
    """Measured once, both 50 and 51 would go and leave a hole."""
    parents, trials = (np.array([[x, 100.0 - x] for x in xs]) for xs in ((0, 20, 50, 100), (1, 51, 80, 99)))
    kept = np.vstack([parents, trials])[survival.gde3_survivors(parents, trials), 0]
    assert {0, 100} < set(kept) and len({50, 51} & set(kept)) == 1


@pytest.mark.parametrize("points", [np.ones((8, 2)), np.column_stack([np.arange(8.0), np.ones(8)])])
def test_selection_copes_with_a_constant_objective(points):
    for rows in (
        survival.nsga2_survivors(points, 4),
        survival.gde3_survivors(points[:4], points[4:]),
        spea2_archive(points, 4),
    ):
        assert len(set(rows)) == 4 and points[rows, 0].min() == points[:, 0].min()


@pytest.mark.parametrize(
    "model", [EHHNSGA2(120, mutation=1), EHHSPEA2(120, mutation=1), EHHGDE3(120, crossover=0.2)], ids=lambda m: m.name
)
def test_the_models_converge_on_zdt1(model):
    """The true front has hypervolume 2/3, and 40 points on it reach about 0.654."""
    population = pg.algorithm(model).evolve(pg.population(pg.zdt(1, 10), 40, seed=1))
    assert hypervolume(population.get_f()) > 0.645
    assert pg.zdt(1, 10).p_distance(population) < 0.01
    assert population.problem.get_fevals() == 40 * 121


@pytest.mark.parametrize("model", MODELS)
def test_the_models_evolve_ehhs_through_pygmo(model, sets):
    problem = EHHProblem(sets["train"])
    first = pg.population(problem, 12, seed=0)
    last = pg.algorithm(model(gen=10, mutation=0.5)).evolve(first)
    assert hypervolume(last.get_f()) > hypervolume(first.get_f())
    waste = sets["train"].run([problem.decode(vector) for vector in last.get_x()]).waste.mean(axis=1)
    assert last.get_f()[:, 0] == pytest.approx(waste)


@pytest.mark.parametrize("model", [EHHNSGA2, EHHGDE3])
def test_running_means_carry_over_between_calls_of_evolve(model, sets):
    first = pg.population(EHHProblem(sets["train"], sample=5), 8, seed=0)
    stepped, algorithm = first, pg.algorithm(model(gen=1, sample=5))
    for _ in range(4):
        stepped = algorithm.evolve(stepped)
    assert np.array_equal(stepped.get_f(), pg.algorithm(model(gen=4, sample=5)).evolve(first).get_f())


def test_an_archipelago_evolves_ehhs_in_other_processes(sets):
    problem = EHHProblem(sets["test"], heuristics="8,21,29,32")
    pg.mp_island.init_pool(1)
    try:
        islands = pg.archipelago(t=pg.ring())
        for algorithm in (EHHSPEA2(gen=2), pg.nsga2(gen=2, seed=0)):
            islands.push_back(algo=algorithm, prob=problem, size=8, seed=0, udi=pg.mp_island())
        islands.evolve()
        islands.wait_check()
    finally:
        pg.mp_island.shutdown_pool()
    for island in islands:
        population = island.get_population()
        assert population.problem.get_fevals() == 24
        assert population.get_f().ravel() == pytest.approx(problem.batch_fitness(population.get_x().ravel()))


def test_a_problem_that_the_models_cannot_solve_is_refused():
    with pytest.raises(InputError, match="several objectives"):
        EHHGDE3().evolve(pg.population(pg.rosenbrock(2), 8, seed=0))
    with pytest.raises(InputError, match="at least 4"):
        EHHGDE3().evolve(pg.population(pg.zdt(1), 3, seed=0))
