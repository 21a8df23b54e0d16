"""Rollouts make large jobs tighter, and every layout on the way is valid."""

import math
from dataclasses import replace

import pytest

from binpack2d import Sheet, generate_job, pretrained, verify_layout
from binpack2d.packing.datasets.large_jobs import enlarge_job
from binpack2d.packing.job_solver.budgets import WorkBudget
from binpack2d.packing.job_solver.construction.sheet_by_sheet import quota_beside
from binpack2d.packing.job_solver.converting import layout_of
from binpack2d.packing.job_solver.improvement import operators
from binpack2d.packing.job_solver.improvement.rollouts import _completed, suits_rollouts
from binpack2d.packing.job_solver.incumbent import Incumbent
from binpack2d.packing.job_solver.problem import make_problems
from binpack2d.packing.job_solver.tuning import PRESET_TUNING
from binpack2d.packing.job_solver.workers import Worker, Workers, thread_pool

GARMENT = generate_job(7001, "garment")
WIDTH = GARMENT.sheet[1]
STOCK = {
    "roll": [Sheet((math.inf, WIDTH))],
    "one sheet": [Sheet((WIDTH, 60 * WIDTH))],
    "sheets": [Sheet((2 * WIDTH, WIDTH))],
    "limited": [Sheet((2 * WIDTH, WIDTH), quantity=2, price=1), Sheet((3 * WIDTH, WIDTH), price=3)],
}


def constructed(stock, times=4):
    job = replace(enlarge_job(GARMENT, times), sheet=None, stock=STOCK[stock])
    tuning = replace(PRESET_TUNING, rule=pretrained("rule")[0].blocks, candidates=4)
    incumbent = Incumbent(job, make_problems(job, tuning))
    incumbent.construct(Workers(0))
    return incumbent


@pytest.mark.parametrize("stock", STOCK)
def test_a_rollout_keeps_the_beginning_and_places_the_rest_anew(stock):
    incumbent = constructed(stock)
    (solution,) = incumbent.solutions

    def places(solution):
        return {
            (number, *item) for number, sheet in enumerate(solution.sheets) for item in sheet.items[["x", "y"]].tolist()
        }

    kept = []
    for share in (0.0, 0.5, 0.95):
        found = _completed(solution, share, quota_beside(solution.problem, []), 2, Worker(1))
        verify_layout(layout_of(incumbent.instance, [found], partial=False))
        kept.append(len(places(found) & places(solution)))
    assert kept[0] < kept[1] < kept[2] < len(incumbent.instance)


@pytest.mark.slow
@pytest.mark.parametrize("stock", ["roll", "sheets"])
def test_rollouts_beat_the_other_searches_on_any_number_of_threads(stock, monkeypatch):
    start = constructed(stock)

    def searched(threads):
        incumbent = start.copy()
        with thread_pool(threads) as pool:
            workers = Workers(0, threads=pool)
            incumbent.improve(operators.open_search, workers, WorkBudget(workers, 8e8))
        return incumbent.layout

    layout = searched(1)
    assert layout == searched(2)
    monkeypatch.setattr(operators, "suits_rollouts", lambda *_: False)
    assert layout.density > searched(2).density


def test_small_jobs_and_short_limits_are_left_to_the_other_searches():
    def suits(times, work):
        return suits_rollouts(constructed("roll", times).solutions[0], WorkBudget(Workers(0), work))

    assert suits(4, 1e10) and not suits(4, 1e8) and not suits(1, 1e10)
