"""An episode of `BinPacking2DExtended-v1`: each step is one move of the solver."""

from typing import NamedTuple, Self

from ..packing.job_solver.incumbent import Incumbent
from ..packing.job_solver.move_sequence import MOST_MOVES, MoveCache, MoveSequence
from ..packing.job_solver.moves import MOVES
from ..packing.job_solver.problem import Problem, make_problems
from ..packing.model.errors import InputError
from ..packing.model.heuristics import Heuristic
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.paper_kernel.episode import Totals
from .definition import Observation
from .instance_cache import InstanceCache
from .job_features import describe_problems, observe

MOST_OUTCOMES = 2000
"""That are kept for one instance."""

_MOVES = {move.name: move for move in MOVES}


class _Known(NamedTuple):
    problems: tuple[Problem, ...]
    description: tuple[float, ...]
    outcomes: MoveCache


_known: InstanceCache[_Known] = InstanceCache()


class JobEpisode:
    """The first step begins with the quickest fill, so from then on the layout is whole, and steps only improve it.

    `totals.remaining` stays at the number of pieces until the episode ends: with STOP, after two steps in a row that
    each gain less than 0.001, after six steps, or once nothing can be gained.
    A heuristic of your own gets the episode, and makes any moves with `move`.
    """

    def __init__(self, sequence: MoveSequence, description: tuple[float, ...] | None = None) -> None:
        self._sequence = sequence
        self._description = description or describe_problems(sequence.incumbent.problems)
        self._steps = 0
        self._declared_score = 0.0  # of the user's own heuristics

    @classmethod
    def start(cls, instance: Instance, reuse: bool = True) -> Self:
        """With `reuse`, a move that an earlier episode made from the same layout is looked up, at the same score."""
        instance.require_no_saw()
        if instance.stock:
            name = f"instance {instance.name!r}" if instance.name else "the instance"
            raise InputError(
                f"{name} has stock, but the waste of BinPacking2DExtended-v1 knows no prices or quantities: "
                "give it one sheet or roll"
            )
        if not reuse:
            return cls(MoveSequence(Incumbent(instance, make_problems(instance))))
        known = _recall(instance)
        return cls(MoveSequence(Incumbent(instance, known.problems), cache=known.outcomes), known.description)

    @property
    def instance(self) -> Instance:
        return self._sequence.incumbent.instance

    @property
    def layout(self) -> Layout:
        return self._sequence.incumbent.layout

    @property
    def observation(self) -> Observation:
        """All zeros once the episode has ended."""
        observation = observe(self._description, self._sequence)
        if not self.totals.remaining:
            observation[:] = 0
        return observation

    @property
    def totals(self) -> Totals:
        incumbent = self._sequence.incumbent
        bins = sum(len(solution.sheets) for solution in incumbent.solutions)
        remaining = 0 if self._sequence.has_ended or self._steps >= MOST_MOVES else len(self.instance)
        return Totals(incumbent.waste, self._sequence.score + self._declared_score, bins, self._steps, remaining)

    def move(self, name: str) -> None:
        """Make one of the solver's moves, unless the episode has ended."""
        if name not in _MOVES:
            raise InputError(f"unknown move {name!r}; choose from {', '.join(_MOVES)}")
        if not self._sequence.has_ended:
            self._sequence.make(_MOVES[name])

    def apply(self, heuristic: Heuristic) -> None:
        if heuristic.apply is None:
            self.move(heuristic.name)
        else:
            self._sequence.construct()
            heuristic.apply(self)
            self._declared_score += heuristic.time_score
        self._steps += 1

    def copy(self) -> Self:
        twin = object.__new__(type(self))  # `copy.copy` would go through `__reduce__`
        vars(twin).update(vars(self), _sequence=self._sequence.copy())
        return twin

    def __reduce__(self) -> tuple[object, ...]:
        """The moves decide all, so they are made again."""
        names = [move.name for move in self._sequence.moves]
        return _replay, (self.instance, names, self._steps, self._declared_score)


def _replay(instance: Instance, moves: list[str], steps: int, declared_score: float) -> JobEpisode:
    episode = JobEpisode.start(instance)
    if steps:
        episode._sequence.construct()
    for name in moves:
        episode.move(name)
    episode._steps = steps
    episode._declared_score = declared_score
    return episode


def _recall(instance: Instance) -> _Known:
    known = _known.get(instance)
    if known is None or len(known.outcomes) >= MOST_OUTCOMES:
        problems = make_problems(instance)
        known = _Known(problems, describe_problems(problems), {})
        _known.keep(instance, known)
    return known
