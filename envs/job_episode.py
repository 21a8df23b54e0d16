"""An episode of `BinPacking2DExtended-v1`: each step is one move of the solver."""

import threading
from collections import OrderedDict
from typing import Self

from ..packing.job_solver.incumbent import Campaign, make_jobs
from ..packing.job_solver.move_sequence import MOST_MOVES, Course, Memory
from ..packing.job_solver.moves import MOVES
from ..packing.job_solver.problem import Job
from ..packing.model.errors import InputError
from ..packing.model.heuristics import Heuristic
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.paper_kernel.episode import Totals
from .definition import Observation
from .job_features import describe_jobs, observe

KEPT_PIECES = 100_000
"""Jobs and the outcomes of moves on them are kept for the latest instances, up to so many pieces in all."""
MOST_OUTCOMES = 2000
"""That are kept for one instance."""

_PIECES_PER_JOB = 100  # that a job weighs beside its pieces
_MOVES = {move.name: move for move in MOVES}
_Known = tuple[tuple[Job, ...], tuple[float, ...], Memory]
_known: OrderedDict[Instance, _Known] = OrderedDict()
_lock = threading.Lock()


class JobEpisode:
    """The first step begins with the quickest fill, so from then on the layout is whole, and steps only improve it.

    `totals.remaining` stays at the number of pieces until the episode ends: with STOP, after two steps in a row that
    each gain less than 0.001, after six steps, or once nothing can be gained.
    A heuristic of your own gets the episode, and makes any moves with `move`.
    """

    def __init__(self, course: Course, description: tuple[float, ...] | None = None) -> None:
        self.course, self._steps, self._extra = course, 0, 0.0
        self._description = description or describe_jobs(course.campaign.jobs)

    @classmethod
    def start(cls, instance: Instance, reuse: bool = True) -> Self:
        """With `reuse`, a move that an earlier episode made from the same layout is looked up, at the same score."""
        if instance.stock:
            raise InputError(
                f"{f'instance {instance.name!r}' if instance.name else 'the instance'} has stock, but the waste of "
                "BinPacking2DExtended-v1 knows no prices or quantities: give it one sheet or roll"
            )
        if not reuse:
            return cls(Course(Campaign(instance, make_jobs(instance))))
        jobs, description, outcomes = _recall(instance)
        return cls(Course(Campaign(instance, jobs), outcomes=outcomes), description)

    @property
    def instance(self) -> Instance:
        return self.course.campaign.instance

    @property
    def layout(self) -> Layout:
        return self.course.campaign.layout

    @property
    def observation(self) -> Observation:
        return observe(self._description, self.course) * (self.totals.remaining > 0)

    @property
    def totals(self) -> Totals:
        course = self.course
        bins = sum(len(plan.loads) for plan in course.campaign.plans)
        remaining = 0 if course.has_ended or self._steps >= MOST_MOVES else len(self.instance)
        return Totals(course.campaign.waste, course.score + self._extra, bins, self._steps, remaining)

    def move(self, name: str) -> None:
        """Make one of the solver's moves, unless the episode has ended."""
        if name not in _MOVES:
            raise InputError(f"unknown move {name!r}; choose from {', '.join(_MOVES)}")
        if not self.course.has_ended:
            self.course.make(_MOVES[name])

    def apply(self, heuristic: Heuristic) -> None:
        if heuristic.apply is None:
            self.move(heuristic.name)
        else:
            self.course.begin()
            heuristic.apply(self)
            self._extra += heuristic.time_score
        self._steps += 1

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), course=self.course.copy())
        return twin

    def __reduce__(self) -> tuple[object, ...]:
        """The moves decide all, so they are made again."""
        return _replay, (self.instance, [move.name for move in self.course.moves], self._steps, self._extra)


def _replay(instance: Instance, moves: list[str], steps: int, extra: float) -> JobEpisode:
    episode = JobEpisode.start(instance)
    if steps:
        episode.course.begin()
    for name in moves:
        episode.move(name)
    episode._steps, episode._extra = steps, extra
    return episode


def _recall(instance: Instance) -> _Known:
    with _lock:
        if instance in _known and len(_known[instance][2]) < MOST_OUTCOMES:
            _known.move_to_end(instance)
            return _known[instance]
    jobs = make_jobs(instance)
    with _lock:
        known = _known[instance] = jobs, describe_jobs(jobs), {}
        while len(_known) > 1 and sum(len(each) + _PIECES_PER_JOB for each in _known) > KEPT_PIECES:
            _known.popitem(last=False)
    return known
