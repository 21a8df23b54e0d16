"""An episode of `BinPacking2DPlacement-v0`: each step places one part."""

from typing import Any, Self

import gymnasium as gym
import numpy as np
from numpy.typing import NDArray

from ..packing.job_solver.candidates.feature_names import PLACEMENT_FEATURES
from ..packing.job_solver.candidates.tables import SAMPLES
from ..packing.job_solver.placement_rules import RuleBlocks
from ..packing.job_solver.placer import VIEW_COLUMNS, VIEW_ROWS, Placer, PreparedJob, prepare_job
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.paper_kernel.episode import Totals, action_index
from .instance_cache import InstanceCache
from .placement_setup import PlacementSetup

PlacementObservation = dict[str, NDArray[Any]]

_FARTHEST = 1000.0  # in the sheet's widths; a space needs finite bounds, and no real outline comes near these
_SEEDS = 2**63

_prepared: InstanceCache[PreparedJob] = InstanceCache()


def observation_space(candidates: int) -> gym.spaces.Dict:
    return gym.spaces.Dict(
        candidates=gym.spaces.Box(0.0, 1.0, (candidates, len(PLACEMENT_FEATURES)), np.float32),
        mask=gym.spaces.MultiBinary(candidates),
        outlines=gym.spaces.Box(-_FARTHEST, _FARTHEST, (candidates, SAMPLES, 2), np.float32),
        sheet=gym.spaces.Box(0, 1, (VIEW_ROWS, VIEW_COLUMNS), np.uint8),
    )


def cached_job(instance: Instance) -> PreparedJob:
    """Prepared once, as long as it is among the latest instances."""
    job = _prepared.get(instance)
    if job is None:
        job = prepare_job(instance)
        _prepared.keep(instance, job)
    return job


def arrival_seed(rng: np.random.Generator | int) -> int:
    """What decides the order of a preview. A number gives that of `reset(seed=number)` on a named instance."""
    return int(np.random.default_rng(rng).integers(_SEEDS))


class PlacementEpisode:
    """The first step also pays for preparing the job, so that the steps' time scores sum to the total."""

    def __init__(self, job: PreparedJob, setup: PlacementSetup, arrivals: int = 0) -> None:
        self.setup = setup
        self._arrivals = arrivals
        self._placer = Placer(job, setup.candidates, setup.preview, arrivals)
        self._choices: list[int | RuleBlocks] = []

    @property
    def instance(self) -> Instance:
        return self._placer.job.instance

    @property
    def layout(self) -> Layout:
        return self._placer.layout

    @property
    def is_done(self) -> bool:
        return self._placer.is_done

    @property
    def time_score(self) -> float:
        return self._placer.time_score if self._choices else 0.0

    @property
    def totals(self) -> Totals:
        placer = self._placer
        placed = placer.placed
        return Totals(placer.waste, self.time_score, placer.bins, placed, len(self.instance) - placed)

    @property
    def rows(self) -> NDArray[np.float32]:
        """The features of the real candidates. The next step overwrites them."""
        return self._placer.features

    @property
    def mask(self) -> NDArray[np.bool_]:
        return np.arange(self.setup.candidates) < len(self.rows)

    @property
    def observation(self) -> PlacementObservation:
        """In new arrays. Rows that are not real are zeros, and so is everything once the episode has ended."""
        rows = self.rows
        features = np.zeros((self.setup.candidates, len(PLACEMENT_FEATURES)), np.float32)
        mask = np.zeros(self.setup.candidates, np.int8)
        outlines = np.zeros((self.setup.candidates, SAMPLES, 2), np.float32)
        sheet = np.zeros((VIEW_ROWS, VIEW_COLUMNS), np.uint8)
        if not self.is_done:
            features[: len(rows)] = rows
            mask[: len(rows)] = 1
            outlines[: len(rows)] = self._placer.outlines().clip(-_FARTHEST, _FARTHEST)
            sheet[:] = self._placer.view()
        return {"candidates": features, "mask": mask, "outlines": outlines, "sheet": sheet}

    def place(self, action: object) -> int:
        """Place the candidate of a row, or that of row 0 if the row is masked. Give the row that was placed."""
        row = action_index(action, self.setup.candidates)
        if row >= len(self.rows):
            row = 0
        self._placer.place(row)
        self._choices.append(row)
        return row

    def finish(self, rule: RuleBlocks) -> None:
        """Let a rule make all choices that are left, in compiled code."""
        self._placer.finish(rule)
        self._choices.append(rule)

    def copy(self) -> Self:
        twin = object.__new__(type(self))  # `copy.copy` would go through `__reduce__`
        vars(twin).update(vars(self), _placer=self._placer.copy(), _choices=self._choices.copy())
        return twin

    def __reduce__(self) -> tuple[object, ...]:
        """The choices decide all, so they are made again."""
        return _replay, (self.instance, self.setup, self._arrivals, self._choices)


def _replay(
    instance: Instance, setup: PlacementSetup, arrivals: int, choices: list[int | RuleBlocks]
) -> PlacementEpisode:
    episode = PlacementEpisode(cached_job(instance), setup, arrivals)
    for choice in choices:
        if isinstance(choice, RuleBlocks):
            episode.finish(choice)
        else:
            episode.place(choice)
    return episode
