"""The searches in the combinations that presets and time limits use. Each gives plans, of which the best is kept."""

from collections.abc import Iterator
from functools import partial

from .building import Method, build
from .compressing import compress
from .crew import Budget, Crew
from .nest import Effort
from .plan import Plan, best_of
from .pushing import push
from .restocking import restock
from .sheet_filling import LEAST_COPIES, Recipe, fill_sheet

Supply = dict[int, float]
"""Per number of a stock, how many sheets a job may use."""
_MOST_SINGLE_KINDS = 6  # with more kinds of stock, none is tried alone


def rebuild(
    plan: Plan, supply: Supply, crew: Crew, budget: Budget, trials: int = 1, pushing: float = 0.0
) -> Iterator[Plan]:
    """Plans that are built anew in random ways, at least one in each lane. `pushing` is a share of the budget."""
    job, work = plan.job, int(pushing * budget.lane_work())
    repeated, short = bool(job.copies.max() >= LEAST_COPIES), bool(plan.left.any())

    def task(effort: Effort) -> Plan:
        recipe = Recipe(
            patterns=repeated and effort.random() < job.tuning.X.get("ppat", 0.4),
            mixes=repeated and effort.random() < job.tuning.X.get("pmix", 0.3),
            by_priority=short,
        )
        kinds = supply
        if len(supply) > 1 and effort.random() < 0.3:
            kinds = dict([list(supply.items())[effort.pick(len(supply))]])
        return build(job, kinds, Method(recipe.varied(effort) if trials == 1 else recipe, trials, work), effort)

    while True:
        start = budget.progress()
        yield best_of(crew.run([task] * len(crew.efforts)))
        if 2 * budget.progress() - start >= 1:
            return


def lay_patterns(plan: Plan, supply: Supply, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Plans with patterns of the forms that have many copies: one form after another, and each sheet a mix of all."""
    if plan.job.copies.max() >= LEAST_COPIES:
        recipes = [Recipe(patterns=True, mixes=mixes, by_priority=bool(plan.left.any())) for mixes in (False, True)]
        yield from crew.run(
            [partial(build, plan.job, supply, Method(recipe)) for recipe in recipes[: max(1, len(plan.loads))]]
        )


def refill(plan: Plan, supply: Supply, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Plans in which each sheet is the best of several fills, with more parts pushed in before the next is begun."""
    return rebuild(plan, supply, crew, budget, 3, 0.6)


def squeeze(plan: Plan, supply: Supply, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Close the gaps on the last sheet, as it is."""
    return compress(plan, crew, budget, exploring_share=0)


def choose_stock(plan: Plan, supply: Supply, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Look for cheaper sheets, or for room for what is left over. A plan that results is tightened again."""
    first = plan
    if plan.left.any():
        for found in refill(plan, supply, crew, budget.part(0.3)):
            yield (plan := best_of([plan, found]))
    for number in supply if len(supply) > 1 and len(supply) <= _MOST_SINGLE_KINDS else ():
        yield (plan := best_of([plan, build(plan.job, {number: supply[number]}, Method(), crew.efforts[0])]))
    for plan in restock(plan, supply, crew, budget.part(0.7)):  # noqa: B020
        yield plan
    if plan is not first or plan.left.any():
        yield from tighten(plan, supply, crew, budget.part(1))


def finish(plan: Plan, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Compress the last sheet. It is first filled anew along each axis, and goes on from the start that does best."""
    if not plan.loads or plan.left.any():
        return
    X, starts = plan.job.tuning.X, [plan]
    if not plan.loads[-1].stock.sheet.is_roll:
        fresh = crew.run([partial(_refilled, plan, axis) for axis in (0, 1)])
        by_axis = [[each for each in (plan, *fresh) if each.loads[-1].axis == axis] for axis in (0, 1)]
        starts = [best_of(plans) for plans in by_axis if plans]
        yield best_of(starts)
    for index, start in enumerate(starts if len(starts) > 1 else ()):
        for starts[index] in compress(start, crew, budget.part(X.get("probe", 0.1)), exploring_share=1):
            yield starts[index]
    yield from compress(best_of(starts), crew, budget.part(1))


def _refilled(plan: Plan, axis: int, effort: Effort) -> Plan:
    job, last = plan.job, plan.loads[-1]
    copies, plans = job.count(last.items), [plan]
    for patterns in (False, True) if copies.max() >= LEAST_COPIES else (False,):
        items = fill_sheet(job, last.stock, copies, Recipe(axis=axis, patterns=patterns), effort)
        if len(items) == len(last.items):
            plans.append(plan.replacing({len(plan.loads) - 1: last.holding(items)}))
    return best_of(plans[1:] or plans)


def tighten(plan: Plan, supply: Supply, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Push parts off the last sheet, where there are others, and then compress it."""
    X = plan.job.tuning.X
    if len(plan.loads) > 1 or plan.left.any():
        for plan in push(plan, crew, budget.part(1 if plan.left.any() else X.get("push", 0.7))):  # noqa: B020
            yield plan
    best = plan
    for found in finish(plan, crew, budget.part(1 - X.get("joint", 0) if len(plan.loads) > 1 else 1)):
        yield (best := best_of([best, found]))
    if len(best.loads) > 1 and X.get("joint", 0):
        yield from compress(best, crew, budget.part(1), joins=True)


def improve(plan: Plan, supply: Supply, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Spend an open budget in the way that suits the plan."""
    X = plan.job.tuning.X
    several = len(plan.loads) > 1 or plan.left.any()
    if share := X.get("rebuild", 0.15) if several else X.get("rebuild1", 0.03):
        for found in rebuild(
            plan, supply, crew, budget.part(share), X.get("trials", 4) if several else 1, X.get("bpush", 0.0)
        ):
            yield (plan := best_of([plan, found]))
    if len(supply) > 1:
        for plan in restock(plan, supply, crew, budget.part(0.6)):  # noqa: B020
            yield plan
    yield from tighten(plan, supply, crew, budget.part(1))
