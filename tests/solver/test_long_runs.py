"""A long run gives valid layouts on any stock, puts every worker to use, and leaves the moves alone."""

import math
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import pytest
import shapely

from binpack2d import Instance, Sheet, generate_job, verify_layout
from binpack2d.packing.job_solver import solve
from binpack2d.packing.job_solver.budgets import TimeBudget, WorkBudget
from binpack2d.packing.job_solver.converting import layout_of
from binpack2d.packing.job_solver.improvement import long_run
from binpack2d.packing.job_solver.improvement.compression import compress
from binpack2d.packing.job_solver.improvement.iterated_search import IteratedSearch
from binpack2d.packing.job_solver.incumbent import Incumbent
from binpack2d.packing.job_solver.moves import MOVES, WORK_PER_SCORE
from binpack2d.packing.job_solver.problem import make_problems
from binpack2d.packing.job_solver.solution import best_of
from binpack2d.packing.job_solver.workers import Worker, Workers, thread_pool

GARMENT = generate_job(9043, "garment")  # 26 curved parts
WIDTH = GARMENT.sheet[1]
LENGTH = 1.7 * sum(piece.polygon.area for piece in GARMENT.pieces) / WIDTH
FLAW = [(0.3 * WIDTH, 0.4 * WIDTH), (0.35 * WIDTH, 0.4 * WIDTH), (0.35 * WIDTH, 0.45 * WIDTH)]
STOCK = {
    "roll": Sheet((math.inf, WIDTH)),
    "sheet": Sheet((LENGTH, WIDTH)),
    "sheets": Sheet((0.5 * LENGTH, WIDTH)),
    "flawed": Sheet(shapely.box(0, 0, LENGTH, WIDTH).difference(shapely.Polygon(FLAW))),
}


def filled(job):
    incumbent = Incumbent(job, make_problems(job))
    incumbent.construct(Workers(0))
    return incumbent.solutions[0]


def on(stock, **changes):
    return replace(GARMENT, sheet=None, stock=[STOCK[stock]], **changes)


@pytest.mark.parametrize("stock", STOCK)
def test_every_layout_is_valid_and_the_last_is_shorter(stock):
    job = on(stock, margin=0.004 * WIDTH, spacing=0.002 * WIDTH)
    start = filled(job)
    workers = Workers(0)
    found = list(dict.fromkeys(long_run.run_long(start, workers, WorkBudget(workers, 3e8))))
    for solution in found:
        verify_layout(layout_of(job, [solution], partial=False))
    assert best_of(found).material_used < start.material_used


def test_more_workers_than_starts_all_search_and_threads_change_nothing():
    start = filled(GARMENT)

    def searched(threads):
        with thread_pool(threads) as pool:
            workers = Workers(0, count=6, threads=pool)
            best = best_of(long_run.run_long(start, workers, WorkBudget(workers, 4e8)))
            return layout_of(GARMENT, [best], partial=False), workers.run([lambda worker: worker.work] * 6)

    layout, work = searched(1)
    assert layout == searched(3)[0]
    assert min(work) > 0.7 * max(work)


def test_a_stuck_search_goes_on_from_another_valid_layout():
    search = IteratedSearch(filled(GARMENT))
    workers = Workers(0, count=1)
    budget = WorkBudget(workers, 3e9)
    while search._current is search.best and budget.progress() < 1:
        search.run_round(budget, workers.first)
    assert search._current is not search.best
    assert search._current.material_used <= 1.002 * search.best.material_used
    verify_layout(layout_of(GARMENT, [search._current], partial=False))


def test_a_finished_layout_is_loosened_a_little_for_the_coarse_shapes():
    workers = Workers(0)
    finished = best_of(compress(filled(GARMENT), workers, WorkBudget(workers, 2e8), exploring_share=0.5))
    loose = IteratedSearch(finished).loosened(Worker(0))
    verify_layout(layout_of(GARMENT, [loose], partial=False))
    assert finished.material_used < loose.material_used <= 1.013 * finished.material_used


def test_it_ends_at_once_where_nothing_is_left_to_gain():
    squares = Instance.from_polygons([[(0, 0), (1, 0), (1, 1), (0, 1)]], (math.inf, 2), quantities=[4])
    workers = Workers(0)
    assert best_of(long_run.run_long(filled(squares), workers, WorkBudget(workers, 1e12))).is_optimal
    assert workers.work < 1e9


def test_it_is_for_long_limits_and_never_for_a_move():
    start = filled(GARMENT)
    workers = Workers(0)
    longest_move = max(move.score for move in MOVES) * WORK_PER_SCORE
    assert long_run.suits_long_run(start, workers, TimeBudget(workers, 30))
    assert not long_run.suits_long_run(start, workers, TimeBudget(workers, 10))
    assert not long_run.suits_long_run(start, workers, WorkBudget(workers, longest_move))


@pytest.mark.parametrize("limit", [60, 130, 600, 3600, 1e9])
def test_a_long_limit_begins_with_a_short_pass_and_spends_most_on_the_last(limit):
    run = SimpleNamespace(seconds_left=limit)
    passes = []

    def improve(operator, workers, budget):
        passes.append(budget.work_per_worker() / WORK_PER_SCORE)
        run.seconds_left -= budget._seconds

    solve._search_until_the_limit(SimpleNamespace(is_optimal=False, improve=improve), Workers(0), run)
    passes = [seconds for seconds in passes if seconds > 1e-3]
    assert passes[0] <= 120 and passes[-1] > 0.7 * limit
    assert all(later > earlier for earlier, later in pairwise(passes))
