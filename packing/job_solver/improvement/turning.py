"""Using the angles beyond quarter turns. Parts are first packed square, and then turned where that gains."""

from collections.abc import Iterator

from ..budgets import Budget
from ..construction.sheet_by_sheet import Quota
from ..solution import Solution, best_of
from ..squared import SquaredProblem, squared
from ..workers import Workers
from .compression import compress
from .operators import empty_and_compress, lay_first_lattices, open_search, place_by_rule
from .rollouts import suits_rollouts
from .sheet_sets import search_sheet_sets
from .stock_choice import downsized

# Shares of what is left of a budget
_SQUARE_SHARE = 0.5
_LARGE_SQUARE_SHARE = 0.9  # a large job gains more by rollouts than by turning parts one at a time
_CONSTRUCTION_SHARE = 0.08
_RIVAL_SHARE = 0.35
_STOCK_SHARE = 0.7

_EXPLORING_SHARE = 0.6
_RIVAL_MATERIAL = 1.03  # a new construction is searched if it uses at most this many times the incumbent's material


def square_then_turn(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """`open_search` on quarter turns, and then `turn_parts`. Where slants have won so far, it has all angles."""
    problem = solution.problem
    square = squared(problem)
    if not isinstance(square, SquaredProblem):
        yield from open_search(solution, quota, workers, budget)
        return
    start = solution.for_problem(square) if _lies_square(solution, square) else solution
    is_large = suits_rollouts(solution, budget)
    for found in open_search(start, quota, workers, budget.part(_LARGE_SQUARE_SHARE if is_large else _SQUARE_SHARE)):
        if found.beats(solution):
            solution = found.for_problem(problem)
            yield solution
    finish = _tighten if is_large else turn_parts
    yield from finish(solution, quota, workers, budget.part(1))


def turn_parts(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Go on from a solution with all angles. A new construction with all angles competes, if it comes near."""
    if squared(solution.problem) is solution.problem:
        return
    constructions = [
        *place_by_rule(solution, quota, workers, budget.part(_CONSTRUCTION_SHARE)),
        *lay_first_lattices(solution, quota, workers, budget),
    ]
    rival = best_of(constructions or [solution])
    if rival.material_used <= _RIVAL_MATERIAL * solution.material_used:
        for found in _tighten(rival, quota, workers, budget.part(_RIVAL_SHARE)):
            rival = best_of([rival, found])
            yield rival
    solution = best_of([solution, rival])
    yield solution
    if len(quota) > 1:
        for found in search_sheet_sets(solution, quota, workers, budget.part(_STOCK_SHARE), _tighten):
            solution = found
            yield solution
    for found in _tighten(solution, quota, workers, budget.part(1)):
        yield downsized(found, quota)


def _tighten(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """A lone sheet is compressed as it lies, since new starts would be slanted."""
    if len(solution.sheets) > 1 or solution.left.any():
        return empty_and_compress(solution, quota, workers, budget)
    return compress(solution, workers, budget, _EXPLORING_SHARE)


def _lies_square(solution: Solution, square: SquaredProblem) -> bool:
    """Whether most of the parts' area lies at or near a rotation that the squared problem has."""
    areas = [square.area(sheet.items[square.keeps[sheet.items["rotation"]]]) for sheet in solution.sheets]
    return 2 * sum(areas) >= sum(sheet.area for sheet in solution.sheets)
